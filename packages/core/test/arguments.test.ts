import { Component, Container, Init, Telemetry, TelemetryListener, inject, token } from "@di-http/core";
import {
  checkOptions,
  isClass,
  refuseExtra,
  registered,
  warn,
  warnOfExtra,
  warnOfTypos,
  warnings,
} from "@di-http/core/internal";
import { expect, test, vi } from "vitest";

function logOf(work: () => unknown): unknown[] {
  warnings.seen.clear();
  const log = vi.spyOn(console, "warn").mockImplementation(() => {});
  try {
    work();
    return log.mock.calls.map(([line]) => line);
  } finally {
    log.mockRestore();
    warnings.seen.clear();
  }
}

test("a near miss is warned of, and any other key is the caller's own", () => {
  const logFor = (options: unknown) => logOf(() => warnOfTypos("f", options, "lifetime, deps, ip"));
  const misses = {
    lifetime: ["LifeTime", "LIFE_TI-ME", "lifetme", "lifetimes", "lifetyme", "lifetiem", "ilfetime", "xlifetime"],
    deps: ["dep", "desp"],
    ip: ["IP"],
  };
  for (const [meant, keys] of Object.entries(misses)) {
    for (const key of keys) {
      expect(logFor({ [key]: 1 })).toEqual([`di-http: f ignores the option "${key}". Did you mean "${meant}"?`]);
    }
  }
  const own = ["lifetime", "id", "name", "lifespan", "ilfetimes", "ixfetime", "xlfetime", "lifetimers"];
  for (const key of own) expect(logFor({ [key]: 1 }), key).toEqual([]);
  for (const options of [undefined, null, 1, { deps: 1, dep: 1 }]) expect(logFor(options)).toEqual([]);
  expect(logOf(() => warnOfTypos("f", { host: 1 }, "host, post"))).toEqual([]);
});

test("each function names itself and the option that was meant", () => {
  const c = new Container();
  const lifetme = { lifetme: 1, factory: () => 1 } as never;
  const log = logOf(() => {
    c.register(class {}, lifetme).registerFactory("a", () => 1, lifetme);
    c.registerValue("b", 1, { mult: 1 } as never).fork({ shared: 1 } as never);
    token("c", lifetme);
    Telemetry({ loging: 1 } as never);
  });
  expect(
    log.map((line) =>
      /: (\S+) ignores.* mean "(\w+)"/
        .exec(line as string)
        ?.slice(1)
        .join(" "),
    ),
  ).toEqual([
    "register lifetime",
    "registerFactory lifetime",
    "registerValue multi",
    "fork share",
    "token lifetime",
    "@Telemetry logging",
  ]);
});

test("extra arguments are warned of or refused, unless they come from map or Array.from", () => {
  const ignored = "was given more arguments than it takes, and ignores the rest.";
  for (const extra of [["x"], [0, "x"], [undefined, 1], ["x", []]]) {
    expect(logOf(() => warnOfExtra("f", extra))).toEqual([`di-http: f ${ignored}`]);
    expect(() => refuseExtra("f", extra)).toThrow(new TypeError("f was given more arguments than it takes."));
  }
  for (const extra of [[], [undefined], [0], [0, []]]) {
    expect(logOf(() => [warnOfExtra("f", extra), refuseExtra("f", extra)])).toEqual([]);
  }
  const decorators = { Component, Init, Telemetry, TelemetryListener } as Record<string, (...args: unknown[]) => void>;
  for (const [name, decorator] of Object.entries(decorators)) {
    const usage = `@${name}(${name === "Component" ? "key" : ""})`;
    expect(logOf(() => decorator({}, "x"))).toEqual([`di-http: @${name} ${ignored} Write ${usage}.`]);
  }
});

test("a new function takes one object with known keys", () => {
  for (const options of [{}, { a: 1, b: 1 }, null]) expect(checkOptions("f", options, "a, b")).toBeUndefined();
  for (const options of [[], "a", 1]) {
    expect(() => checkOptions("f", options, "a, b")).toThrow(new TypeError("f takes { a, b }."));
  }
  expect(() => checkOptions("f", { a: 1, c: 1 }, "a, b")).toThrow('f takes { a, b }, not "c".');
});

test("only a class is taken for a class", () => {
  const frozen = Object.freeze({ prototype: {} });
  expect([class {}, function () {}, () => {}, frozen].map(isClass)).toEqual([true, false, false, false]);
});

test("each warning is logged once, and no more than a thousand are kept", () => {
  const log = logOf(() => {
    for (let index = 0; index < 2100; index++) warn(String(index >> 1));
  });
  expect([log.length, log.at(-1)]).toEqual([1000, "di-http: 999"]);
});

test("registered gives a registration, but not a token's default", () => {
  const NAME = token("NAME", { factory: () => "default" });
  const container = new Container().registerFactory("user", () => 1, { deps: [registered(NAME)] });
  for (const key of [NAME, "absent"]) expect(container.resolve(registered(key))).toBeUndefined();
  expect(container.graph().edges).toEqual([]);
  expect(container.registerValue(NAME, "given").resolve(registered(NAME))).toBe("given");
  expect(container.graph().edges).toMatchObject([{ via: "optional" }]);
});

test("a scoped factory that returns a scoped dependency, listed or injected, does not dispose it again", async () => {
  const closed: string[] = [];
  const resource = (name: string) => () => ({ [Symbol.dispose]: () => closed.push(name) });
  const lifetime = "scoped";
  const scope = new Container()
    .registerFactory("session", resource("session"), { lifetime })
    .registerFactory("other", () => 1)
    .registerFactory("listed", (session) => session, { lifetime, deps: ["session"] })
    .registerFactory("injected", () => [inject("other"), inject("session")][1], { lifetime })
    .createScope();
  expect(scope.resolve("listed")).toBe(scope.resolve("injected"));
  await scope.dispose();
  expect(closed).toEqual(["session"]);
});
