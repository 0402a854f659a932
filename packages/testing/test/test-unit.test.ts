import { mock } from "node:test";
import { all, Component, Init, inject, Injectable, lazy, optional, token, useContainer } from "@di-http/core";
import { current } from "@di-http/core/ambient";
import { testUnit } from "@di-http/testing";
import { expect, test, vi } from "vitest";

const unbuilt = () => {
  throw new Error("A dependency was built.");
};

@Injectable()
class Mailer {
  constructor() {
    unbuilt();
  }
  get host() {
    return unbuilt();
  }
  send() {
    unbuilt();
  }
}

const NOW = token("NOW", { factory: unbuilt });

@Injectable({ deps: [Mailer, NOW], lifetime: "scoped" })
class Signup {
  constructor(
    readonly mailer,
    readonly now,
  ) {}
  register(to) {
    return this.mailer.send(to, this.now(), this.mailer.host);
  }
}

test("methods, functions and properties can be set up and asserted on", async () => {
  const { unit, mockOf } = await testUnit(Signup, { mock: vi.fn });
  mockOf(Mailer).send.mockResolvedValue("sent");
  mockOf(Mailer).host = "smtp";
  mockOf(NOW).mockReturnValue(7);
  expect(await unit.register("a")).toBe("sent");
  expect(mockOf(Mailer).send.mock.calls).toEqual([["a", 7, "smtp"]]);
  expect(mockOf(NOW)).toHaveBeenCalledOnce();
  expect(unit.mailer).toBeInstanceOf(Mailer);
  expect(await Promise.resolve(mockOf(NOW))).toBe(unit.now);

  const other = await testUnit(Signup, { mock: vi.fn });
  expect(other.mockOf(Mailer).send.mock.calls).toEqual([]);
});

test("node:test's mocks fit", async () => {
  const { unit, mockOf } = await testUnit(Signup, { mock: () => mock.fn() });
  mockOf(NOW).mock.mockImplementation(() => 7);
  unit.register("a");
  expect(mockOf(Mailer).send.mock.calls[0].arguments.slice(0, 2)).toEqual(["a", 7]);
});

test("a token's method may share its name with a function's own", async () => {
  const { mockOf } = await testUnit(Signup, { mock: vi.fn });
  for (const name of ["name", "length", "call", "apply", "bind"])
    expect(vi.isMockFunction(mockOf(NOW)[name])).toBe(true);
});

const WRAPPERS = {
  plain: [(key) => key, (value) => value],
  optional: [optional, (value) => value],
  all: [all, (list) => (list.length === 1 ? list[0] : list)],
  lazy: [lazy, (get) => get()],
  current: [current, (get) => get()],
};

test.each(Object.entries(WRAPPERS))("%s dependencies are stand-ins, however injected", async (_, [wrap, unwrap]) => {
  const [A, B, C] = [token("A", { lifetime: "scoped" }), "b", Mailer];
  @Injectable([wrap(A)])
  class Unit {
    @Component(wrap(B)) b;
    c = inject(wrap(C));
    constructor(readonly a) {}
  }
  const { unit, mockOf } = await testUnit(Unit, { mock: vi.fn });
  const mocks = [A, B, C].map(mockOf);
  expect([unit.a, unit.b, unit.c].map((given, at) => unwrap(given) === mocks[at])).toEqual([true, true, true]);
});

test("a class registered by hand keeps its deps, and @Init() is awaited", async () => {
  class Warm {
    constructor(readonly mailer) {}
    @Init() async open() {
      await this.mailer.send("hello");
      this.isOpen = true;
    }
  }
  useContainer().register(Warm, { deps: [Mailer] });
  const { unit, mockOf } = await testUnit(Warm, { mock: vi.fn });
  expect([unit.isOpen, mockOf(Mailer).send.mock.calls]).toEqual([true, [["hello"]]]);
});

test("bad input is named", async () => {
  await expect(testUnit(NOW, { mock: vi.fn })).rejects.toThrow("testUnit takes a class.");
  await expect(testUnit(Signup)).rejects.toThrow("testUnit takes { mock }.");
  await expect(testUnit(Signup, {})).rejects.toThrow("testUnit needs a mock.");
  const { mockOf } = await testUnit(Signup, { mock: vi.fn() });
  expect(() => mockOf(token("DB"))).toThrow("DB is not a dependency of Signup.");
  expect(() => mockOf(Mailer).send()).toThrow("mock must make a function");
  const unbound = await testUnit(Signup, { mock: Reflect.get(mock, "fn") });
  expect(() => unbound.mockOf(Mailer).send()).toThrow("() => mock.fn()");
});
