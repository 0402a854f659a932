import { Container, Init, Injectable, all, inject, optional, token } from "@di-http/core";
import { lifetimeOf, warnings } from "@di-http/core/internal";
import { beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";

let logged: string[];
beforeEach(() => {
  logged = [];
  warnings.seen.clear();
  const log = vi.spyOn(warnings, "log").mockImplementation((message) => void logged.push(message));
  onTestFinished(() => log.mockRestore());
});

const multi = { multi: true };
const suffix = (text: string) => (inner: string) => inner + text;

/** A container in which `Pg` is injectable, and a count of its instances. */
function withPg(isAsync = false) {
  const container = new Container();
  const events: string[] = [];
  abstract class Repo {}
  @Injectable({ container })
  class Pg extends Repo {
    @Init()
    open() {
      events.push("open");
      return isAsync ? Promise.resolve() : undefined;
    }
    [Symbol.dispose]() {
      events.push("close");
    }
  }
  return { container, events, Repo, Pg };
}

describe("alias", () => {
  test("gives the target's one instance, which is disposed once", async () => {
    const { container, events, Repo, Pg } = withPg(true);
    await container.alias("repo", Repo).alias(Repo, Pg).start();
    expect(container.resolve("repo")).toBe(container.resolve(Pg));
    await container.dispose();
    expect([events, logged, container.has(Repo)]).toEqual([["open", "close"], [], true]);
  });

  test("takes the lifetime that its target has at the time", () => {
    class Unit {}
    const container = new Container().alias("unit", Unit).register(Unit, { lifetime: "scoped" });
    const [one, two] = [container.createScope(), container.createScope()];
    for (const scope of [one, two, one]) expect(scope.resolve("unit")).toBe(scope.resolve(Unit));
    expect(one.resolve("unit")).not.toBe(two.resolve("unit"));
    expect(container.graph().nodes[0]).toEqual({ id: 0, name: "unit", kind: "factory", lifetime: "scoped" });
    expect(container.registerFactory("holder", () => 1, { deps: ["unit"] }).validate()).toMatchObject([
      { kind: "captive", path: ["holder", "unit", "Unit"] },
    ]);
    expect(lifetimeOf(container.register(Unit), "unit")).toBe("singleton");
  });

  test("passes on a promise that is a value, and reports its target's lifetime in events", () => {
    const promise = Promise.resolve();
    const container = new Container().registerValue("promise", promise);
    const events: unknown[] = [];
    container.on("registered", (event) => events.push(event));
    container.on("resolved", ({ key, singleton }) => events.push([key, singleton]));
    expect(container.alias("other", "promise").resolve("other")).toBe(promise);
    expect(events).toEqual([{ key: "other", singleton: true, kind: "factory" }, ["promise", true], ["other", true]]);
  });

  test("names a missing target, a loop and a bad argument", () => {
    const container = new Container().alias("a", "b");
    expect(() => container.resolve("a")).toThrow("No provider for b: a -> b.");
    expect(() => container.alias("b", "a").decorate("c", suffix("")).resolve("a")).toThrow(
      "a -> b -> a. An alias must lead to a provider.",
    );
    expect(container.graph().nodes).toHaveLength(2);
    for (const target of [undefined, all("b")]) {
      expect(() => container.alias("a", target as never)).toThrow("Cannot register a: invalid target.");
    }
  });
});

describe("register with as, on an injectable class", () => {
  test("start builds one instance, and the class's own key still gives another", async () => {
    const { container, events, Repo, Pg } = withPg();
    await container.register(Pg, { as: Repo }).start();
    expect([events, logged]).toEqual([["open"], []]);
    expect(container.resolve(Pg)).not.toBe(container.resolve(Repo));
  });

  type Setup = ReturnType<typeof withPg>;
  test.each<[string, (setup: Setup) => unknown, number]>([
    ["a dependant", ({ container, Pg }) => container.registerFactory("user", () => 1, { deps: [Pg] }), 2],
    ["a registration by hand", ({ container, Pg }) => container.register(Pg), 2],
    ["other deps", ({ container, Pg, Repo }) => container.register(Pg, { as: Repo, deps: [] }), 2],
    ["a scoped copy", ({ container, Pg, Repo }) => container.register(Pg, { as: Repo, lifetime: "scoped" }), 1],
  ])("start builds the class's own key when there is %s", async (_name, use, count) => {
    const setup = withPg();
    setup.container.register(setup.Pg, { as: setup.Repo });
    use(setup);
    await setup.container.start();
    expect(setup.events).toHaveLength(count);
  });

  test("an async class stays ready under both keys, with a warning unless both are used", async () => {
    const used = withPg(true);
    used.container.register(used.Pg, { as: used.Repo }).registerFactory("user", () => 1, { deps: [used.Pg] });
    await used.container.start();
    expect(logged).toEqual([]);

    const { container, Repo, Pg } = withPg(true);
    await container.register(Pg, { as: Repo }).start();
    expect(container.resolve(Pg)).toBeInstanceOf(Pg);
    expect(logged).toEqual([
      "Pg is built twice, under its own key and as Repo. For one instance, use alias(Repo, Pg).",
    ]);
  });
});

describe("decorate", () => {
  test("wraps whatever is registered, before or after, the first decorator innermost", async () => {
    const container = new Container()
      .decorate("text", suffix("1"))
      .registerValue("text", "a")
      .registerValue("two", "2")
      .decorate("text", async (inner: string, two: string) => inner + two, { deps: () => ["two"] });
    expect(await container.resolveAsync("text")).toBe("a12");
    expect(await container.registerFactory("text", () => "b").resolveAsync("text")).toBe("b12");
    expect(await container.fork().registerValue("text", "c").resolveAsync("text")).toBe("c12");
    expect(container.getServiceNames()).toEqual(["text", "two"]);
    container.clear();
    expect(container.registerValue("text", "d").resolve("text")).toBe("d");
  });

  test("wraps the singleton that exists or is being built, rather than a second one", async () => {
    const { container, events, Pg } = withPg(true);
    const pending = container.resolveAsync(Pg);
    container.decorate<object>(Pg, (inner) => ({ inner }));
    expect(await container.resolveAsync(Pg)).toEqual({ inner: await pending });
    expect(events).toEqual(["open"]);
  });

  test("wraps a token's default, each member of a list, and what a scope supplies", async () => {
    const NAME = token("NAME", { factory: () => "default" });
    const USER = token<string>("USER", { lifetime: "scoped" });
    const wrap = vi.fn(suffix("!"));
    const container = new Container().registerValue("list", "a", multi).alias("user", USER);
    for (const key of [NAME, USER, "list"]) container.decorate(key, wrap);
    await container.registerValue("list", "b", multi).start();
    expect([wrap.mock.calls.length, logged]).toEqual([3, []]);
    expect([container.resolve(NAME), container.has(NAME)]).toEqual(["default!", false]);
    expect(container.resolve(all("list"))).toEqual(["a!", "b!"]);
    const scope = container.createScope();
    expect([scope.resolve(optional(USER)), scope.resolve(optional("user"))]).toEqual([undefined, undefined]);
    expect(scope.set(USER, "ada").resolve(optional("user"))).toBe("ada!");
    expect(scope.set(NAME, "set").resolve(NAME)).toBe("set");
  });

  test("validate and graph see each layer", () => {
    const container = new Container()
      .registerFactory("repo", () => "", { lifetime: "scoped" })
      .decorate("repo", suffix("1"), { deps: ["cache"] })
      .decorate("repo", suffix("2"));
    expect(container.validate()).toMatchObject([{ kind: "missing", path: ["repo", "repo (decorator 1)", "cache"] }]);
    expect(container.graph().nodes.map(({ name, lifetime }) => [name, lifetime])).toEqual([
      ["repo", "scoped"],
      ["repo (decorator 1)", "scoped"],
      ["repo (undecorated)", "scoped"],
      ["cache", undefined],
    ]);
  });

  test("construct builds the class itself, with its registered deps", () => {
    class Greeter {
      constructor(readonly name: string) {}
    }
    const container = new Container().registerValue("name", "ada").register(Greeter, { deps: ["name"] });
    expect(container.decorate(Greeter, () => new Greeter("wrapped")).construct(Greeter).name).toBe("ada");
  });

  const closed: string[] = [];
  class Resource {
    constructor(readonly name: string) {}
    [Symbol.dispose]() {
      closed.push(this.name);
    }
  }
  const literal = (name: string) => ({ name, [Symbol.asyncDispose]: async () => void closed.push(name) });
  const bound = (target: object, key: PropertyKey) => {
    const value = Reflect.get(target, key);
    return typeof value === "function" ? value.bind(target) : value;
  };
  const own = { value: () => closed.push("outer") };
  const resource = () => new Resource("inner");
  test.each<[string, () => object, (inner: object) => object, string[]]>([
    ["the inner one itself", resource, (inner) => inner, ["inner"]],
    ["a proxy", resource, (inner) => new Proxy(inner, {}), ["inner"]],
    ["a proxy that binds", resource, (inner) => new Proxy(inner, { get: bound }), ["inner"]],
    ["a proxy of a frozen one", () => Object.freeze(resource()), (inner) => new Proxy(inner, {}), ["inner"]],
    ["an heir", resource, (inner) => Object.create(inner), ["inner"]],
    ["a copy", () => literal("inner"), (inner) => ({ ...inner }), ["inner"]],
    ["a copy of a synchronous one", () => ({ [Symbol.dispose]: own.value }), (inner) => ({ ...inner }), ["outer"]],
    ["an heir with a method", resource, (inner) => Object.create(inner, { [Symbol.dispose]: own }), ["outer", "inner"]],
    ["another of its class", resource, () => new Resource("outer"), ["outer", "inner"]],
    ["another object", () => literal("inner"), () => literal("outer"), ["outer", "inner"]],
    ["another, of a frozen one", () => Object.freeze(resource()), () => literal("outer"), ["outer", "inner"]],
    ["the only disposable", () => ({}), (inner) => Object.create(inner, { [Symbol.dispose]: own }), ["outer"]],
  ])("each is disposed once, outermost first, when the decorator gives %s", async (_name, make, wrap, expected) => {
    const inner = make();
    const keys = Reflect.ownKeys(inner);
    const container = new Container().registerFactory("it", () => inner).decorate("it", wrap);
    await container.start();
    await container.dispose();
    expect([closed.splice(0), Reflect.ownKeys(inner)]).toEqual([expected, keys]);
  });

  test("refuses bad arguments, and start warns of a decorator with nothing to wrap", async () => {
    const container = new Container();
    expect(() => container.decorate("a", 1 as never)).toThrow("Cannot register a: invalid factory.");
    expect(() => container.decorate("a", suffix(""), { dep: [] } as never)).toThrow(
      'decorate takes { deps }, not "dep"',
    );
    container.decorate("typo", suffix("")).decorate("gone", suffix("")).unregister("gone").resolve(optional("asked"));
    await container.start();
    expect(container.resolve(optional("typo"))).toBeUndefined();
    expect(logged).toEqual(["decorate(typo) wraps nothing: no provider has that key."]);
  });

  test("is the advice for a provider that needs its own key, and lazy is for other cycles", () => {
    class Repo {}
    class Cached {
      constructor(readonly inner: Repo) {}
    }
    const advice = "To wrap what provides Repo, use decorate(Repo, (inner) => ...), and leave Repo out of deps.";
    const base = () => new Container().register(Cached, { deps: [Repo] });
    expect(() =>
      base()
        .register(Cached, { as: Repo, deps: [Repo] })
        .resolve(Repo),
    ).toThrow(`Repo -> Repo. ${advice}`);
    expect(() =>
      base()
        .registerFactory(Repo, () => inject(Repo))
        .resolve(Repo),
    ).toThrow(advice);
    for (const key of [Repo, Cached]) expect(() => base().alias(Repo, Cached).resolve(key)).toThrow(advice);
    expect(() =>
      base()
        .register(Cached, { deps: [Cached] })
        .resolve(Cached),
    ).toThrow("Break it with lazy(Cached).");
    expect(() =>
      base()
        .registerFactory(Repo, () => inject(Cached))
        .resolve(Repo),
    ).toThrow("Break it with lazy(Repo).");
  });
});

describe("unregister", () => {
  test("forgets a provider, and what was built is still disposed", async () => {
    const dispose = vi.fn();
    const container = new Container().registerFactory("db", () => "db", { dispose }).decorate("db", suffix("!"));
    container.resolve("db");
    expect([container.unregister("db").has("db"), container.getServiceNames()]).toEqual([false, []]);
    expect(() => container.resolve("db")).toThrow("No provider for db. Register it");
    await container.unregister("unknown").dispose();
    expect(dispose.mock.calls).toEqual([["db"]]);
    expect(() => container.unregister(undefined as never)).toThrow("invalid key");
  });

  test("lets a fork replace a list, so that no real member is built", async () => {
    const real = vi.fn();
    const original = new Container()
      .registerFactory("plugins", real, multi)
      .registerFactory("host", (plugins) => plugins, { deps: [all("plugins")] });
    const fork = original.fork().unregister("plugins");
    expect([fork.has("plugins"), fork.resolve("host")]).toEqual([false, []]);
    await fork.registerValue("plugins", "fake", multi).start();
    expect([fork.resolve("host"), real.mock.calls, logged]).toEqual([["fake"], [], []]);
    expect(original.resolve("host")).toHaveLength(1);
  });

  test("an injectable class or a token goes back to its own provider", () => {
    const { container, Pg } = withPg();
    const NAME = token("NAME", { factory: () => "default" });
    container.registerValue(NAME, "fake").registerValue<unknown>(Pg, "fake").unregister(NAME).unregister(Pg);
    expect([container.resolve(NAME), container.resolve(Pg)]).toEqual(["default", expect.any(Pg)]);
  });
});

test("a plain registration beside a multi list is warned of, in either order", () => {
  const { container, Pg } = withPg();
  container.registerValue("after", 1, multi).registerValue("after", 2);
  container.registerValue("before", 1).registerValue("before", 2, multi);
  container.register(Pg, multi);
  expect(logged).toEqual([
    "all(after) ignores the registration without multi: true. To replace the list, unregister(after) first.",
    expect.stringContaining("all(before)"),
  ]);
  expect([container.resolve(all("after")), container.resolve("after")]).toEqual([[1], 2]);
});
