import { Component, Container, Injectable, all, inject, lazy, optional, token, useContainer } from "@di-http/core";
import { expect, test } from "vitest";

const NAME = token<string>("NAME");

test("inject serves fields, default parameters and factories from the scope that is building", () => {
  class Greeter {
    field = inject(NAME);
    made = inject("made");
    constructor(readonly parameter = inject(NAME)) {}
  }
  const container = new Container()
    .register(Greeter, { lifetime: "scoped" })
    .registerFactory("made", () => inject(NAME), { lifetime: "transient" });
  for (const name of ["a", "b", "c"]) {
    expect(container.createScope().set(NAME, name).resolve(Greeter)).toEqual({
      field: name,
      made: name,
      parameter: name,
    });
  }
});

test("a constructor that injects only on a later run still gets its own container", () => {
  let runs = 0;
  class Late {
    name = ++runs > 3 ? inject(NAME) : undefined;
  }
  const container = new Container().registerValue(NAME, "own").register(Late, { lifetime: "transient" });
  expect([1, 2, 3, 4].map(() => container.resolve(Late).name)).toEqual([undefined, undefined, undefined, "own"]);
});

test("outside a resolution, and after a failed one, inject uses the default container", () => {
  useContainer().registerValue(NAME, "default");
  const container = new Container().registerValue(NAME, "own").registerFactory("broken", () => inject("absent"));
  expect(() => container.resolve("broken")).toThrow("broken -> absent");
  expect(inject(NAME)).toBe("default");
});

test("a factory may use another container in between", () => {
  const other = new Container().registerValue(NAME, "other").registerFactory("both", () => inject(NAME));
  const container = new Container()
    .registerValue(NAME, "own")
    .registerFactory("both", () => [other.resolve("both"), inject(NAME)]);
  expect(container.resolve("both")).toEqual(["other", "own"]);
});

test("optional gives undefined for a missing key, but hides no other fault", () => {
  const REQUEST = token<string>("REQUEST", { lifetime: "scoped" });
  const container = new Container().registerFactory("broken", () => inject("absent"));
  expect(container.resolve(optional(NAME))).toBeUndefined();
  expect(container.registerValue(NAME, "late").resolve(optional(NAME))).toBe("late");
  expect(() => container.resolve(optional("broken"))).toThrow("No provider for absent");
  expect(container.createScope().resolve(optional(REQUEST))).toBeUndefined();
  expect(container.createScope().set(REQUEST, "set").resolve(optional(REQUEST))).toBe("set");
});

test("all gives the multi registrations in order, each with its own lifetime", async () => {
  class Plugin {}
  const container = new Container();
  expect(container.resolve(all("plugins"))).toEqual([]);
  container
    .register(Plugin, { as: "plugins", multi: true })
    .register(Plugin, { as: "plugins", multi: true, lifetime: "transient" })
    .registerFactory("plugins", async () => "async", { multi: true })
    .registerValue("plugins", 0, { multi: true });
  const first = await container.resolveAsync(all("plugins"));
  const second = container.resolve(all("plugins"));
  expect(first).toEqual([expect.any(Plugin), expect.any(Plugin), "async", 0]);
  expect([first[0] === second[0], first[1] === second[1]]).toEqual([true, false]);
  expect(container.has("plugins")).toBe(true);
});

test("lazy builds nothing until it is called, and then uses its owner's scope", () => {
  let built = 0;
  const container = new Container()
    .registerFactory("count", () => ++built, { lifetime: "scoped" })
    .registerFactory("get", (get) => get, { deps: [lazy<number>("count")], lifetime: "scoped" });
  const [first, second] = [1, 2].map(() => container.createScope().resolve<() => number>("get"));
  expect(built).toBe(0);
  expect([second!(), first!(), second!()]).toEqual([1, 2, 1]);
});

test("lazy breaks a cycle, unless the constructor calls it", () => {
  class Node {
    next = inject(lazy(Node));
  }
  class Eager {
    next: unknown = inject(lazy(Eager))();
  }
  const container = new Container().register(Node, { lifetime: "transient" }).register(Eager);
  expect(container.resolve(Node).next().next()).toBeInstanceOf(Node);
  expect(() => container.resolve(Eager)).toThrow("Circular dependency detected: Eager -> Eager.");
});

test("lazy does not let a singleton reach into a scope", () => {
  const container = new Container()
    .registerFactory("user", () => ({}), { lifetime: "scoped" })
    .registerFactory("cache", (get) => get, { deps: [lazy("user")] });
  expect(container.createScope().resolve<() => unknown>("cache")).toThrow("captive in a singleton: cache -> user");
});

test("a static @Component field resolves in the container that its class names", () => {
  const container = new Container().registerValue("region", "north");
  @Injectable({ container })
  class Office {
    @Component("region") static region: string;
  }
  expect(Office.region).toBe("north");
});
