import * as core from "@di-http/core";
import { Component, Container, Init, Injectable, Telemetry, TelemetryListener, token } from "@di-http/core";
import { checkOptions, inheritProvider, isClass, nameOf } from "@di-http/core/internal";
import { expect, test } from "vitest";

class Db {}
const anywhere = (decorator: unknown) => decorator as (...args: unknown[]) => void;

test("@Injectable says how to call it", () => {
  expect(() => Injectable(Db as never)).toThrow("Write @Injectable(), or @Injectable([Db]) to depend on it.");
});

test("options must be an object of known names", () => {
  for (const options of [[], "a", 1, undefined])
    expect(() => checkOptions("f", options, "a, b")).toThrow("f takes { a, b }.");
  for (const options of [{}, { b: 1, a: 2 }, null]) expect(() => checkOptions("f", options, "a, b")).not.toThrow();
});

test("only a class is taken for one", () => {
  const lookalike = Object.defineProperty({}, "prototype", { writable: false });
  expect([Db, function () {}, () => {}, lookalike, undefined].map(isClass)).toEqual([true, false, false, false, false]);
});

test("every kind of key has a name", () => {
  const keys = [Db, class {}, class extends Db {}, token("PORT"), Symbol("s"), Symbol(), "text"];
  expect(keys.map(nameOf)).toEqual(["Db", "(anonymous class)", "Db", "PORT", "s", "Symbol()", "text"]);
});

test.each<[string, () => unknown]>([
  [
    "@Init() cannot go on a class. Put it on an instance method.",
    () =>
      @anywhere(Init())
      class {},
  ],
  [
    "@Telemetry() cannot go on field. Put it on a method.",
    () =>
      class {
        @anywhere(Telemetry()) field = 1;
      },
  ],
  [
    "@TelemetryListener() cannot go on hear. Put it on an instance method.",
    () =>
      class {
        @anywhere(TelemetryListener()) static hear() {}
      },
  ],
  [
    "@Component() cannot go on a class. Put it on a field or a constructor parameter.",
    () =>
      @anywhere(Component(Db))
      class {},
  ],
  [
    "@Component() cannot go on #db. Put it on a field or a constructor parameter.",
    () =>
      class Secret {
        @Component(Db) static #db: Db;
        static read = () => Secret.#db;
      },
  ],
  // The rest are called as `experimentalDecorators` would call them.
  [
    "@Component() cannot go on a class. Put it on a field or a constructor parameter.",
    () => anywhere(Component(Db))(class {}),
  ],
  [
    "@Component() cannot go on method. Put it on a field or a constructor parameter.",
    () => anywhere(Component(Db))(Db.prototype, "method", 0),
  ],
  [
    "@Init() cannot go on getter. Put it on an instance method.",
    () => anywhere(Init())(Db.prototype, "getter", { get() {} }),
  ],
])("a misplaced decorator is refused (%#): %s", (message, define) => {
  const [, member] = /go on (\S+)\./.exec(message) ?? [];
  expect(define).toThrow(expect.objectContaining({ message, path: member ? [member] : [] }));
});

test("private members take decorators, and each class's are its own", () => {
  const log: unknown[] = [];
  class Base {
    @Component("name") #name: unknown;
    @Init() #open() {
      log.push(this.#name);
    }
    open = () => this.#open();
  }
  class Child extends Base {
    @Init() #open() {
      log.push("child");
    }
    again = () => this.#open();
  }
  new Container().registerValue("name", "base").register(Child).resolve(Child);
  expect(log).toEqual(["base", "child"]);
});

test("a forgotten deps is caught, and nothing else is taken for one", () => {
  class Repo {
    constructor(readonly db: unknown) {}
  }
  expect(new Container().register(Repo).validate()).toEqual([
    {
      kind: "missing",
      path: ["Repo"],
      message: "Repo takes arguments but has no deps. List them, or give deps: [].",
    },
  ]);
  const container = new Container()
    .register(Db)
    .register(Repo, { deps: [] as never })
    .registerFactory("made", (_given?: unknown) => 1);
  expect(container.validate()).toEqual([]);
});

test("the errors of start and of registering have a path and a whole message", async () => {
  const container = new Container().registerFactory("a", () => 1, { deps: ["x", "y"] });
  const remedy = "Register it or use @Injectable().";
  await expect(container.start()).rejects.toMatchObject({
    code: "DI_WIRING",
    path: ["a", "x"],
    message: `Cannot start:\n- No provider for x: a -> x. ${remedy}\n- No provider for y: a -> y. ${remedy}`,
  });
  expect(() => container.register("db" as never)).toThrow(expect.objectContaining({ path: ["db"] }));
  expect(new core.ScopeError("by hand").path).toEqual([]);
});

test("a chain too deep is named by its start", () => {
  const container = new Container().registerValue("1001", 0);
  for (let i = 1; i <= 1000; i++) container.registerFactory(String(i), () => i, { deps: [String(i + 1)] });
  expect(container.validate(["1"])[0]?.message).toBe(
    "Over the depth limit of 1000: 1 -> 2 -> 3 -> 4 -> 5 -> 6 -> 7 -> 8 -> 9. Break it with lazy().",
  );
});

test("an undefined key that a factory injects is not taken for one of its deps", () => {
  const container = new Container()
    .registerValue("ok", 1)
    .registerFactory("injecting", () => core.inject(undefined as never), { deps: ["ok"] })
    .registerFactory("listing", () => 1, { deps: [undefined as never] });
  expect(() => container.resolve("injecting")).toThrow(/^A key is undefined: injecting -> undefined\./);
  expect(() => container.resolve("listing")).toThrow(/^deps\[0\] of listing is undefined/);
});

test("a subclass takes each of deps and lifetime that it does not give, and is injectable only when told", () => {
  const home = new Container().registerValue("a", 1).registerValue("b", 2);
  @Injectable({ deps: ["a"], lifetime: "transient", container: home })
  class Base {
    constructor(readonly value: number) {}
  }
  class Child extends Base {}
  expect(home.register(Child, { deps: ["b"] }).resolve(Child)).not.toBe(home.resolve(Child));
  expect(home.register(Child, { lifetime: "singleton" }).resolve(Child).value).toBe(1);

  class Told extends Base {}
  const base = Object.getOwnPropertyDescriptors(Base);
  for (const Class of [Told, Base, Db]) inheritProvider(Class);
  expect([home.resolve(Told) instanceof Told, home.has(Base), home.validate([Db]).length]).toEqual([true, true, 1]);
  expect(Object.getOwnPropertyDescriptors(Base)).toEqual(base);
});

test("a telemetry method may be static, keeps its name, and logs a failure", () => {
  class Tools {
    @Telemetry({ logging: true })
    static parse(text: string) {
      return JSON.parse(text);
    }
  }
  const lines: unknown[] = [];
  const { log } = console;
  console.log = (line) => lines.push(line);
  try {
    expect(() => Tools.parse("{")).toThrow(SyntaxError);
  } finally {
    console.log = log;
  }
  expect(lines).toEqual([expect.stringMatching(/^\[Telemetry\] Tools\.parse failed after \d{1,4} ms$/)]);
  expect(Tools.parse.name).toBe("parse");
});
