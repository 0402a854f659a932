import { setTimeout as sleep } from "node:timers/promises";
import { Container, DisposalError, inject, lazy, type Dependency, type Lifetime } from "@di-http/core";
import { expect, test, vi } from "vitest";

/** A container whose `add`ed keys log their disposal. */
function setup() {
  const container = new Container();
  const log: string[] = [];
  const add = (key: string, deps: Dependency[] = [], lifetime?: Lifetime, make = (): unknown => ({})) =>
    container.registerFactory(key, make, { deps, lifetime, dispose: () => log.push(key) });
  return { container, log, add };
}

test("disposers of all three kinds run once, dependants first, each awaited", async () => {
  const log: unknown[] = [];
  class Repo {
    constructor(readonly db: unknown) {}
    [Symbol.dispose](...args: unknown[]) {
      log.push("repo", ...args);
    }
  }
  class Service {
    constructor(readonly repo: Repo) {}
    async [Symbol.asyncDispose]() {
      log.push(await sleep(5, "service"));
    }
  }
  const container = new Container()
    .register(Service, { deps: [Repo] })
    .registerFactory("db", async () => "db", { dispose: async (db) => log.push(await sleep(1, db)) })
    .register(Repo, { deps: ["db"] });
  await container.start();
  const first = container.dispose();
  await container.dispose();
  expect(log).toEqual(["service", "repo", "db"]);
  await Promise.all([first, container.dispose()]);
  expect(log).toHaveLength(3);
});

test("disposal goes on past failures and reports them all", async () => {
  const { container, log, add } = setup();
  const failure = new Error("stuck");
  add("first");
  container.registerFactory("sync", () => 1, {
    dispose() {
      throw failure;
    },
  });
  container.registerFactory("async", () => 1, { dispose: () => Promise.reject("gone") });
  await container.start();
  const error = await container.dispose().catch((error: unknown) => error);
  expect(error).toBeInstanceOf(DisposalError);
  expect(error).toMatchObject({
    message: "Cannot dispose async, sync: gone; Error: stuck",
    path: ["async", "sync"],
    errors: ["gone", failure],
  });
  expect(log).toEqual(["first"]);
});

test("a scope disposes what it built, and leaves singletons and their transients", async () => {
  const { container, log, add } = setup();
  add("buffer", [], "transient");
  add("pool", ["buffer"]);
  add("session", ["pool", "buffer"], "scoped");
  const scope = container.createScope();
  scope.resolve("session");
  await scope.dispose();
  expect(log.splice(0)).toEqual(["session", "buffer"]);
  await container.dispose();
  expect(log).toEqual(["pool", "buffer"]);
});

test("every instance of a disposable class is disposed, not only the first", async () => {
  const closed = vi.fn();
  class Session {
    [Symbol.dispose] = closed;
  }
  const container = new Container().register(Session, { lifetime: "scoped" });
  for (let i = 0; i < 5; i++) {
    await using scope = container.createScope();
    scope.resolve(Session);
  }
  expect(closed).toHaveBeenCalledTimes(5);
});

test("values stay the caller's, and an alias does not dispose its target", async () => {
  const value = { [Symbol.dispose]: vi.fn() };
  const built = { [Symbol.dispose]: vi.fn() };
  const container = new Container()
    .registerValue("value", value)
    .registerFactory("built", () => built)
    .registerFactory("by deps", (target: object) => target, { deps: ["built"], lifetime: "scoped" })
    .registerFactory("by inject", () => inject("value"), { lifetime: "scoped" });
  const scope = container.createScope().set("set", value);
  for (const key of ["by deps", "by inject", "set"]) scope.resolve(key);
  await scope.dispose();
  expect(built[Symbol.dispose]).not.toHaveBeenCalled();
  await container.dispose();
  expect(built[Symbol.dispose]).toHaveBeenCalledOnce();
  expect(value[Symbol.dispose]).not.toHaveBeenCalled();
});

test("a proxy that answers to every name is not taken for disposable", async () => {
  const method = vi.fn();
  const container = new Container().registerFactory("client", () => new Proxy({}, { get: () => method }));
  await container.start();
  await container.dispose();
  expect(method).not.toHaveBeenCalled();
});

test("what is still being built is waited for, then disposed", async () => {
  const { container, log, add } = setup();
  add("slow", [], "scoped", () => sleep(5));
  add("user", ["slow"], "scoped");
  const scope = container.createScope();
  void scope.resolveAsync("user");
  await scope.dispose();
  expect(log).toEqual(["user", "slow"]);
});

test("a replaced or cleared instance is still disposed", async () => {
  const { container, log, add } = setup();
  add("db").resolve("db");
  add("db").resolve("db");
  container.clear();
  await container.dispose();
  expect(log).toEqual(["db", "db"]);
});

test("a lazy dependency outlasts its owner, unless it depends on the owner", async () => {
  const { container, log, add } = setup();
  add("owner", [lazy("mail"), lazy("child")]);
  add("mail", ["socket"]);
  add("socket");
  add("child", ["owner"]);
  await container.start();
  await container.dispose();
  expect(log).toEqual(["child", "owner", "mail", "socket"]);
});

test("the container builds anew after disposal", async () => {
  const { container, add } = setup();
  const before = add("db").resolve("db");
  container.registerValue("port", 80);
  await container.dispose();
  expect(container.resolve("db")).not.toBe(before);
  expect(container.resolve("port")).toBe(80);
});

test("`except` spares all that its keys reach, through inject and lazy too", async () => {
  const { container, log, add } = setup();
  for (const key of ["declared", "injected", "late", "own"]) add(key);
  add("kept", ["declared"], "singleton", () => [inject("injected"), inject(lazy("late"))]);
  add("handler", ["kept"], "scoped");
  add("other", ["declared", "own"]);
  await container.start();
  const kept = container.resolve("kept");
  await container.dispose({ except: ["handler"] });
  expect(log.splice(0)).toEqual(["other", "own"]);
  expect(container.resolve("kept")).toBe(kept);
  await container.dispose();
  expect(log[0]).toBe("kept");
  expect(log.sort()).toEqual(["declared", "injected", "kept", "late"]);
});
