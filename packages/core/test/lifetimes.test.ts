import { Container, inject, token } from "@di-http/core";
import { expect, test } from "vitest";

class Leaf {}
class Holder {
  readonly held: unknown[];
  constructor(...held: unknown[]) {
    this.held = held;
  }
}
const REQUEST = token<string>("REQUEST", { lifetime: "scoped" });

test.each([
  [{}, 1],
  [{ lifetime: "scoped" }, 3],
  [{ lifetime: "transient" }, 6],
  [{ singleton: false }, 6],
] as const)("%o gives %i instances over two uses in each of three scopes", (options, count) => {
  const container = new Container().register(Leaf, options);
  const scopes = [1, 2, 3].map(() => container.createScope());
  expect(new Set(scopes.flatMap((scope) => [scope.resolve(Leaf), scope.resolve(Leaf)])).size).toBe(count);
});

test.each([0, 1, 2, 3, 4, 5, 12])("a constructor gets its %i arguments in order, every time", (count) => {
  const deps = Array.from({ length: count }, (_, index) => String(index));
  const container = new Container().register(Holder, { deps, lifetime: "transient" });
  for (const key of deps) container.registerValue(key, key);
  for (let i = 0; i < 3; i++) expect(container.resolve(Holder).held).toEqual(deps);
});

test("a scoped key needs a scope, however often scopes have resolved it", () => {
  const container = new Container()
    .register(Leaf, { lifetime: "scoped" })
    .register(Holder, { deps: [Leaf], lifetime: "transient" });
  for (let i = 0; i < 3; i++) container.createScope().resolve(Holder);
  expect(() => container.resolve(Holder)).toThrow("Leaf is scoped: Holder -> Leaf. Use createScope().");
});

test("a singleton cannot capture a scoped instance, even one that the scope has built", () => {
  const container = new Container()
    .register(Leaf, { lifetime: "scoped" })
    .register(Holder, { deps: [Leaf], lifetime: "transient" })
    .register(Holder, { deps: [Holder], as: "Cache" })
    .registerFactory("injecting", () => inject(Leaf));
  const scope = container.createScope();
  scope.resolve(Holder);
  expect(() => scope.resolve("Cache")).toThrow(
    "Scoped Leaf is captive in a singleton: Cache -> Holder -> Leaf. Make Cache scoped.",
  );
  expect(() => scope.resolve("injecting")).toThrow(expect.objectContaining({ code: "DI_CAPTIVE" }));
});

test("each scope supplies its own value of a scoped token", () => {
  const LENGTH = token("LENGTH", { deps: [REQUEST], lifetime: "scoped", factory: (request) => request.length });
  const container = new Container();
  const scopes = ["a", "bb", "ccc"].map((request) => container.createScope().set(REQUEST, request));
  expect(scopes.map((scope) => scope.resolve(LENGTH))).toEqual([1, 2, 3]);
  expect(() => container.createScope().resolve(LENGTH)).toThrow(
    "REQUEST is not set: LENGTH -> REQUEST. Use scope.set().",
  );
});

test.each(["singleton", "scoped", "transient"] as const)("set overrides a %s key in that scope alone", (lifetime) => {
  const container = new Container()
    .register(Leaf, { lifetime })
    .register(Holder, { deps: [Leaf], lifetime: "transient" });
  const held = (scope = container.createScope()) => scope.resolve(Holder).held[0];
  for (let i = 0; i < 3; i++) held();
  const scope = container.createScope().set(Leaf, "own");
  for (let i = 0; i < 3; i++) expect([held(), held(scope)]).toEqual([expect.any(Leaf), "own"]);
});

test("a singleton never sees what a scope has set", () => {
  const container = new Container().registerValue("name", "shared").register(Holder, { deps: ["name"] });
  expect(container.createScope().set("name", "own").resolve(Holder).held).toEqual(["shared"]);
});

test("a disposed scope refuses to resolve", async () => {
  const container = new Container().register(Leaf);
  const scope = container.createScope();
  scope.resolve(Leaf);
  await scope.dispose();
  expect(() => scope.resolve(Leaf)).toThrow("The scope is disposed");
  await expect(scope.resolveAsync(Leaf)).rejects.toMatchObject({ code: "DI_SCOPE" });
});
