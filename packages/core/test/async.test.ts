import { setTimeout as sleep } from "node:timers/promises";
import { AsyncDependencyError, Container, Init, inject } from "@di-http/core";
import { disposeMaybeAsync, resolveMaybeAsync } from "@di-http/core/internal";
import { expect, test, vi } from "vitest";

class Repo {
  constructor(readonly db: unknown) {}
}
const withDb = (connect: () => unknown) =>
  new Container().registerFactory("db", connect).register(Repo, { deps: ["db"] });

test("an async factory runs once however many wait, and dependants get its value", async () => {
  const connect = vi.fn(() => sleep(1, "connected"));
  const container = withDb(connect);
  const repos = await Promise.all([1, 2, 3].map(() => container.createScope().resolveAsync(Repo)));
  expect(new Set([...repos, container.resolve(Repo)]).size).toBe(1);
  expect(repos[0]!.db).toBe("connected");
  expect(connect).toHaveBeenCalledOnce();
});

test("resolve on something pending says what to call, and the work is not repeated", async () => {
  const connect = vi.fn(async () => "connected");
  const container = withDb(connect);
  expect(() => container.resolve(Repo)).toThrow("db is async and pending: Repo -> db. Use resolveAsync() or start().");
  expect(() => container.resolve("db")).toThrow(AsyncDependencyError);
  expect((await container.resolveAsync(Repo)).db).toBe("connected");
  expect(connect).toHaveBeenCalledOnce();
});

test("a failure reaches every waiter as it is, and is not cached", async () => {
  const failure = new Error("refused");
  const container = withDb(vi.fn().mockRejectedValueOnce(failure).mockResolvedValue("connected"));
  const results = await Promise.allSettled([container.resolveAsync(Repo), container.resolveAsync("db")]);
  expect(results).toEqual([1, 2].map(() => ({ status: "rejected", reason: failure })));
  expect((await container.resolveAsync(Repo)).db).toBe("connected");
});

test("a failure that nobody waits for is no unhandled rejection", async () => {
  const unhandled = vi.fn();
  process.once("unhandledRejection", unhandled);
  const container = withDb(() => Promise.reject(new Error("refused")));
  container.on("resolved", () => {});
  expect(() => container.resolve(Repo)).toThrow(AsyncDependencyError);
  await sleep(5);
  process.off("unhandledRejection", unhandled);
  expect(unhandled).not.toHaveBeenCalled();
});

test("a failed @Init() is tried again on a new instance", async () => {
  let attempts = 0;
  class Pool {
    attempt = ++attempts;
    @Init()
    async open() {
      if (this.attempt === 1) throw new Error("refused");
    }
  }
  const container = new Container().register(Pool);
  await expect(container.start()).rejects.toThrow("refused");
  await container.start();
  expect(container.resolve(Pool).attempt).toBe(2);
});

test("independent dependencies are awaited side by side", async () => {
  let release = () => {};
  const container = new Container()
    .registerFactory("first", () => new Promise<string>((resolve) => (release = () => resolve("a"))))
    .registerFactory("second", async () => (release(), "b"))
    .registerFactory("both", (a: string, b: string) => a + b, { deps: ["first", "second"] });
  expect(await container.resolveAsync("both")).toBe("ab");
});

test("a constructor that had to wait still injects from its own scope", async () => {
  class Handler {
    id = inject("id");
    constructor(readonly db: unknown) {}
  }
  const container = new Container()
    .registerFactory("db", () => sleep(1), { lifetime: "scoped" })
    .register(Handler, { deps: ["db"], lifetime: "scoped" });
  const handlers = await Promise.all(
    [1, 2, 3].map((id) => container.createScope().set("id", id).resolveAsync(Handler)),
  );
  expect(handlers.map(({ id }) => id)).toEqual([1, 2, 3]);
});

test("an object with a `then` is a value, not a promise", async () => {
  // oxlint-disable-next-line unicorn/no-thenable -- the case under test
  const query = { then: vi.fn() };
  const container = new Container()
    .registerFactory("slow", async () => 1)
    .registerFactory("query", (_slow: number) => query, { deps: ["slow"] })
    .register(Repo, { deps: ["query"] });
  await container.start();
  expect(container.resolve(Repo).db).toBe(query);
  expect(query.then).not.toHaveBeenCalled();
});

test("resolveMaybeAsync and disposeMaybeAsync make a promise only when there is something to wait for", async () => {
  const container = withDb(async () => "connected")
    .registerFactory("sync", () => 1, { lifetime: "scoped", dispose: () => {} })
    .registerFactory("async", () => 1, { lifetime: "scoped", dispose: async () => {} });
  const pending = resolveMaybeAsync(container, Repo);
  expect(pending).toBeInstanceOf(Promise);
  const repo = await pending;
  const [idle, sync, async] = [container.createScope(), container.createScope(), container.createScope()];
  expect(resolveMaybeAsync(idle, Repo)).toBe(repo);
  expect([resolveMaybeAsync(sync, "sync"), resolveMaybeAsync(async, "async")]).toEqual([1, 1]);
  expect([disposeMaybeAsync(idle), disposeMaybeAsync(sync)]).toEqual([undefined, undefined]);
  await expect(disposeMaybeAsync(async)).resolves.toBeUndefined();
  expect(() => idle.resolve(Repo)).toThrow("The scope is disposed");
});
