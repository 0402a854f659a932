import { Container, Injectable, RegistrationError, token } from "@di-http/core";
import { expect, test } from "vitest";

class Db {}
class Repo {
  constructor(readonly db: unknown) {}
}

test("classes, tokens, strings and symbols are keys, compared by identity", () => {
  const keys = [class Same {}, class Same {}, token("Same"), token("Same"), "Same", Symbol("Same"), "", "__proto__"];
  const container = new Container();
  keys.forEach((key, index) => container.registerValue(key, index as never));
  expect(keys.map((key) => container.resolve(key))).toEqual([0, 1, 2, 3, 4, 5, 6, 7]);
});

test.each([0, "", false, null, undefined, NaN])("%s is a value, and a factory that gives it runs once", (value) => {
  let calls = 0;
  const make = () => (calls++, value);
  const container = new Container()
    .registerValue("value", value)
    .registerFactory("singleton", make)
    .registerFactory("scoped", make, { lifetime: "scoped" });
  const scope = container.createScope().set("set", value);
  for (const key of ["value", "singleton", "scoped", "set"]) {
    expect([scope.resolve(key), scope.resolve(key)]).toEqual([value, value]);
  }
  expect(calls).toBe(2);
});

test("a promise or a function given as a value stays as it is", () => {
  const promise = Promise.resolve(1);
  const container = new Container().registerValue("db", promise).registerValue("class", Db);
  expect(container.register(Repo, { deps: ["db"] }).resolve(Repo).db).toBe(promise);
  expect(container.resolve("class")).toBe(Db);
});

test("order does not matter, even after a failed attempt", () => {
  const container = new Container().register(Repo, { deps: [Db] });
  expect(() => container.resolve(Repo)).toThrow("No provider for Db");
  expect(container.register(Db).resolve(Repo).db).toBeInstanceOf(Db);
});

test("`as` registers a class under another key alone", () => {
  abstract class Store {}
  class Disk extends Store {}
  const container = new Container().register(Disk, { as: Store });
  expect(container.resolve(Store)).toBeInstanceOf(Disk);
  expect(container.has(Disk)).toBe(false);
});

test("a later registration replaces an earlier one for all that is built afterwards", () => {
  const container = new Container()
    .registerValue("db", "old")
    .register(Repo, { deps: ["db"], as: "built" })
    .register(Repo, { deps: ["db"], lifetime: "transient" });
  const built = container.resolve("built");
  for (let i = 0; i < 3; i++) container.resolve(Repo);
  container.registerValue("db", "new");
  expect([container.resolve("db"), container.resolve(Repo).db]).toEqual(["new", "new"]);
  expect(container.resolve("built")).toBe(built);
});

test("an open scope keeps its instance when the key is registered again", () => {
  const container = new Container().register(Db, { as: "db", lifetime: "scoped" });
  const scope = container.createScope();
  const db = scope.resolve("db");
  container.registerFactory("db", () => "new", { lifetime: "scoped" });
  expect(scope.resolve("db")).toBe(db);
  expect(container.createScope().resolve("db")).toBe("new");
});

test("a factory may replace its own registration", () => {
  const container: Container = new Container().registerFactory("n", () => (container.registerValue("n", 2), 1));
  expect([container.resolve("n"), container.resolve("n")]).toEqual([1, 2]);
});

test("has and getServiceNames list registrations, and clear forgets them", () => {
  const container = new Container().register(Db).registerValue(token("PORT"), 1).registerValue(Symbol("s"), 1);
  expect(() => container.resolve("absent")).toThrow();
  expect(container.getServiceNames()).toEqual(["Db", "PORT", "s"]);
  expect([container.has(Db), container.has("absent")]).toEqual([true, false]);
  container.resolve(Db);
  container.clear();
  expect(container.getServiceNames()).toEqual([]);
  expect(() => container.resolve(Db)).toThrow("No provider for Db");
});

test("a token's default serves each container where nothing is registered", () => {
  const HOST = token("HOST", { factory: () => "localhost" });
  const URL = token("URL", { deps: [HOST], factory: (host) => ({ host }) });
  const container = new Container();
  expect(container.resolve(URL)).toBe(container.resolve(URL));
  expect(container.resolve(URL)).not.toBe(new Container().resolve(URL));
  expect(container.has(URL)).toBe(false);
  expect(container.registerValue(HOST, "late").resolve(HOST)).toBe("late");
  expect(new Container().registerValue(HOST, "early").resolve(URL)).toEqual({ host: "early" });
});

test("construct builds a fresh instance and never resolves what is overridden", async () => {
  let disposed = 0;
  @Injectable({ deps: [Db, "absent"], container: new Container() })
  class Report {
    constructor(
      readonly db: Db,
      readonly title: string,
    ) {}
    [Symbol.dispose]() {
      disposed++;
    }
  }
  const container = new Container().register(Db);
  const report = container.construct(Report, { 1: "Q1" });
  expect([report.db === container.resolve(Db), report.title]).toEqual([true, "Q1"]);
  expect(container.construct(Report, { 1: undefined }).title).toBeUndefined();
  expect(container.has(Report)).toBe(false);
  container.register(Repo, { deps: [Db] });
  expect(container.construct(Repo)).toEqual(container.resolve(Repo));
  expect(container.construct(Repo)).not.toBe(container.resolve(Repo));
  await container.dispose();
  expect(disposed).toBe(0);
});

test.each<[string, (container: Container) => unknown]>([
  ["undefined: invalid key", (c) => c.register(undefined as never)],
  ["undefined: invalid key", (c) => c.register(Db, { as: undefined })],
  ["null: invalid key", (c) => c.registerValue(null as never, 1)],
  ["db: invalid class", (c) => c.register("db" as never)],
  ["db: invalid factory", (c) => c.registerFactory("db", {} as never)],
  ["db: invalid factory", () => token("db", { lifetime: "transient" } as never)],
  ["Db: invalid deps", (c) => c.register(Db, { deps: "db" as never })],
  ["Db: invalid lifetime (singleton, scoped or transient)", (c) => c.register(Db, { lifetime: "request" as never })],
])("a bad registration is refused: %s", (message, register) => {
  expect(() => register(new Container())).toThrow(RegistrationError);
  expect(() => register(new Container())).toThrow(`Cannot register ${message}.`);
});
