import { Container, Injectable, all, inject, token, useContainer } from "@di-http/core";
import {
  adoptRegistrations,
  forkForApp,
  provide,
  providerConflicts,
  scopeEntry,
  sourceOf,
  warnings,
} from "@di-http/core/internal";
import { afterEach, expect, test, vi } from "vitest";

const billing = { name: "billing", level: "module" } as const;
const mail = { name: "mail", level: "module" } as const;
const app = { name: "the app", level: "app" } as const;
const multi = { multi: true };
const exclaim = (text: string) => `${text}!`;

afterEach(() => void vi.restoreAllMocks());

function orders<T>(items: T[]): T[][] {
  if (items.length < 2) return [items];
  return items.flatMap((first) => orders(items.filter((item) => item !== first)).map((rest) => [first, ...rest]));
}

test("the highest source provides a key, in whatever order they register", () => {
  const levels = ["decorator", "module", "app", "hand"];
  for (const count of [2, 3, 4]) {
    for (const order of orders(levels.slice(0, count))) {
      class Service {}
      const container = forkForApp(new Container());
      for (const level of order) {
        const register = () => container.registerValue(Service, level);
        if (level === "decorator") Injectable({ container })(Service);
        else if (level === "hand") register();
        else provide(container, level === "app" ? app : billing, register);
      }
      expect(container.resolve(Service), order.join()).toBe(levels[count - 1]);
      expect(sourceOf(container, Service)).toBe(count === 2 ? "billing" : undefined);
    }
  }
});

test("without modules the latest registration wins, even a decorator's", () => {
  class Service {}
  const container = new Container().registerValue(Service, "by hand");
  Injectable({ container })(Service);
  expect(container.resolve(Service)).toBeInstanceOf(Service);
});

test("a module overrules a token's default and its own registration, but not a fake on the origin", () => {
  const PORT = token("PORT", { factory: () => 1 });
  const origin = new Container().registerValue("db", "fake");
  origin.resolve(PORT);
  const fork = forkForApp(origin);
  provide(fork, billing, (c) => c.registerValue(PORT, 2).registerValue(PORT, 3).alias("db", PORT));
  expect([fork.resolve(PORT), fork.resolve("db"), origin.resolve(PORT)]).toEqual([3, "fake", 1]);
  expect(providerConflicts(fork)).toEqual([]);
});

test("lists and decorators add up, and unregister holds against lower sources alone", () => {
  const fork = forkForApp(new Container().registerValue("list", "hand", multi).registerValue("one", "hand"));
  provide(fork, billing, (c) => c.registerValue("list", "billing", multi).decorate("list", exclaim));
  expect(fork.resolve(all("list"))).toEqual(["hand!", "billing!"]);
  provide(fork, app, (c) => c.unregister("list").registerValue("list", "app", multi).unregister("one"));
  provide(fork, mail, (c) => c.unregister("list").registerValue("list", "mail", multi));
  expect([fork.resolve(all("list")), fork.resolve("one")]).toEqual([["hand!", "app!"], "hand"]);

  fork.unregister("gone");
  provide(fork, app, (c) => c.registerValue("gone", 1));
  expect(fork.has("gone")).toBe(false);
});

test("two modules that settle one key conflict until something higher overrules them", () => {
  const fork = forkForApp(new Container());
  provide(fork, billing, (c) => c.registerValue("db", 1).registerValue("cache", 1).registerValue("own", 1));
  provide(fork, mail, (c) => c.alias("db", "own").unregister("cache").decorate("own", exclaim));
  for (const source of [billing, mail]) provide(fork, source, (c) => c.registerValue("list", 1, multi).unregister("x"));
  const sources = ["billing", "mail"];
  expect(providerConflicts(fork)).toEqual([
    { key: "db", sources },
    { key: "cache", sources },
  ]);
  provide(fork, app, (c) => c.registerValue("db", 3));
  fork.registerValue("cache", 4);
  expect([providerConflicts(fork), providerConflicts(new Container())]).toEqual([[], []]);
});

test("sources are told apart by identity, and a throw ends the marking", () => {
  const fork = forkForApp(new Container());
  for (const source of [billing, { ...billing }]) provide(fork, source, (c) => c.registerValue("db", 1));
  expect(providerConflicts(fork)).toEqual([{ key: "db", sources: ["billing", "billing"] }]);
  expect(() => provide(fork, mail, (c) => c.resolve("absent"))).toThrow("absent");
  expect(sourceOf(fork.registerValue("later", 1), "later")).toBeUndefined();
});

test("a graph names the module of what a module provides, and of nothing else", () => {
  const fork = forkForApp(new Container().registerValue("hand", 1));
  provide(fork, billing, (c) => c.registerValue("db", 1).registerValue("list", 1, multi).unregister("gone"));
  expect(fork.graph().nodes).toStrictEqual([
    { id: 0, name: "hand", kind: "value", lifetime: "singleton" },
    { id: 1, name: "db", kind: "value", lifetime: "singleton", module: "billing" },
    { id: 2, name: "list", kind: "value", lifetime: "singleton", module: "billing" },
  ]);
  expect([sourceOf(fork, "gone"), sourceOf(fork, "unknown")]).toEqual([undefined, undefined]);
});

test("a fork adopts each later edit by hand once, and its own edits still win", () => {
  const origin = new Container().registerValue("list", "early", multi).decorate("list", exclaim);
  const fork = forkForApp(origin).registerValue("own", "fork");
  provide(fork, billing, (c) => c.registerValue("db", "real").registerValue("plugins", "real", multi));
  provide(fork, billing, (c) => c.registerValue("gone", 1).registerFactory("user", (db) => [db], { deps: ["db"] }));
  fork.registerValue("plugins", "fork", multi).resolve("user");

  origin.registerValue("db", "fake").decorate("db", exclaim).registerValue("own", "origin").alias("other", "db");
  origin.registerValue("list", "late", multi).unregister("gone");
  origin.unregister("plugins").registerValue("plugins", "fake", multi);
  provide(origin, mail, (c) => c.registerValue("not by hand", 1));
  adoptRegistrations(fork, origin);
  const user = fork.resolve("user");
  adoptRegistrations(fork, origin);

  expect(fork.resolve("user")).toBe(user);
  expect([user, fork.resolve("other"), fork.resolve("own")]).toEqual([["fake!"], "fake!", "fork"]);
  expect(fork.resolve(all("list"))).toEqual(["early!", "late!"]);
  expect(fork.resolve(all("plugins"))).toEqual(["fork", "fake"]);
  expect([fork.has("gone"), fork.has("not by hand")]).toEqual([false, false]);
});

test("decorators are adopted in the order in which they were added", () => {
  const origin = new Container().registerValue("list", "x", multi);
  const fork = origin.fork();
  origin.decorate("list", (text) => `${text as string}1`).decorate("list", (text) => `${text as string}2`);
  origin.registerValue("b", 1).registerValue("a", 1).registerValue("b", 2);
  const keys: unknown[] = [];
  fork.on("registered", ({ key }) => keys.push(key));
  adoptRegistrations(fork, origin);
  expect([fork.resolve(all("list")), keys]).toEqual([["x12"], ["a", "b"]]);
});

test("a copy of an app keeps the app's edits over the origin's, and its own over both", () => {
  const origin = new Container().registerValue("stale", "old");
  const original = forkForApp(origin).registerValue("db", "app").unregister("list");
  const copy = forkForApp(origin.registerValue("stale", "new")).registerValue("own", "copy");
  original.registerValue("own", "app");
  origin.registerValue("db", "origin").registerValue("list", 1, multi);
  for (const from of [original, origin, original]) adoptRegistrations(copy, from);
  expect(["db", "stale", "own", all("list")].map((key) => copy.resolve(key))).toEqual(["app", "new", "copy", []]);
});

test("an app's fork is carried past an await only if its origin is", () => {
  const origin = new Container();
  expect(scopeEntry(forkForApp(origin))).toBeUndefined();
  expect(!!scopeEntry(forkForApp(origin.fork()))).toBe("getBuiltinModule" in process);
});

test("inject warns once for each key when it falls back to a default container that an app has forked", () => {
  const log = vi.spyOn(warnings, "log").mockImplementation(() => {});
  useContainer().registerValue("region", "north").fork();
  inject("region");
  expect(log).not.toHaveBeenCalled();

  const fork = forkForApp(useContainer()).registerFactory("user", () => inject("region"));
  fork.resolve("user");
  expect(log).not.toHaveBeenCalled();
  expect([inject("region"), inject("region"), inject(all("regions"))]).toEqual(["north", "north", []]);
  expect(log.mock.calls).toEqual([
    [expect.stringMatching(/^inject\(region\).*List region in deps.*@di-http\/core\/ambient/)],
    [expect.stringMatching(/^inject\(regions\)/)],
  ]);
});

test("an async providers function is warned of", () => {
  const log = vi.spyOn(warnings, "log").mockImplementation(() => {});
  provide(new Container(), billing, () => {});
  provide(new Container(), mail, async () => {});
  expect(log.mock.calls).toEqual([[expect.stringContaining("providers function of mail is async")]]);
});
