import { setTimeout as sleep } from "node:timers/promises";
import { Container } from "@di-http/core";
import { expect, onTestFinished, test, vi } from "vitest";

class Db {
  [Symbol.dispose]() {}
}
class Repo {
  constructor(readonly db: Db) {}
}

test("each event carries what happened", async () => {
  const container = new Container();
  const log: unknown[] = [];
  for (const name of ["registered", "resolved", "constructed", "cleared", "disposed"] as const) {
    container.on(name, (event) => log.push([name, event]));
  }
  container
    .register(Db)
    .register(Repo, { deps: [Db], singleton: false })
    .registerValue("port", 80);
  const repo = container.resolve(Repo);
  const db = container.resolve(Db);
  const built = container.construct(Repo, { 0: db });
  await container.dispose();
  container.clear();
  expect(log).toEqual([
    ["registered", { key: Db, singleton: true, kind: "class" }],
    ["registered", { key: Repo, singleton: false, kind: "class" }],
    ["registered", { key: "port", singleton: true, kind: "value" }],
    ["resolved", { key: Db, instance: db, singleton: true, fromCache: false }],
    ["resolved", { key: Repo, instance: repo, singleton: false, fromCache: false }],
    ["resolved", { key: Db, instance: db, singleton: true, fromCache: true }],
    ["constructed", { key: Repo, instance: built, overrides: { 0: db } }],
    ["disposed", { key: Db }],
    ["cleared", { count: 3 }],
  ]);
});

test("a listener hears keys that were resolved before it came, until it leaves", () => {
  const container = new Container().register(Db).register(Repo, { deps: [Db], singleton: false });
  for (let i = 0; i < 3; i++) container.resolve(Repo);
  const [first, second] = [vi.fn(), vi.fn()];
  const leave = container.on("resolved", first);
  container.on("resolved", second);
  container.resolve(Repo);
  leave();
  container.resolve(Repo);
  container.off("resolved", second);
  container.resolve(Repo);
  expect([first.mock.calls.length, second.mock.calls.length]).toEqual([2, 4]);
});

test("an async value is announced once it is ready", async () => {
  const container = new Container().registerFactory("db", async () => "connected");
  const listener = vi.fn();
  container.on("resolved", listener);
  await container.resolveAsync("db");
  expect(listener.mock.calls).toEqual([[{ key: "db", instance: "connected", singleton: true, fromCache: false }]]);
});

test("start announces each singleton once", async () => {
  const container = new Container().registerFactory("db", async () => 1).registerValue("port", 80);
  const keys: unknown[] = [];
  container.on("resolved", ({ key }) => keys.push(key));
  await container.start();
  expect(keys).toEqual(["db", "port"]);
});

test("a listener that throws or rejects is logged and harms nothing", async () => {
  const logged = vi.spyOn(console, "error").mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  const container = new Container().register(Db);
  const last = vi.fn();
  container.on("resolved", () => {
    throw new Error("sync");
  });
  container.on("resolved", () => Promise.reject(new Error("async")));
  container.on("resolved", last);
  expect(container.resolve(Db)).toBeInstanceOf(Db);
  expect(last).toHaveBeenCalledOnce();
  await sleep(1);
  expect(logged.mock.calls).toEqual([[new Error("sync")], [new Error("async")]]);
});
