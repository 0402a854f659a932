import { Container, all, inject, lazy, token } from "@di-http/core";
import { scopeEntry } from "@di-http/core/internal";
import { expect, test, vi } from "vitest";

function withPool() {
  const events: string[] = [];
  class Pool {
    constructor(readonly settings: object) {
      events.push("open");
    }
    [Symbol.dispose]() {
      events.push("close");
    }
  }
  class Repo {
    constructor(
      readonly pool: Pool,
      readonly tenant: string,
    ) {}
  }
  const container = new Container()
    .registerFactory("secret", () => ({}))
    .registerFactory("settings", (secret) => ({ secret }), { deps: ["secret"], lifetime: "transient" })
    .registerFactory(Pool, async (settings) => new Pool(settings), { deps: ["settings"] })
    .register(Repo, { deps: [Pool, "tenant"] });
  const forkFor = (tenant: string) => container.fork({ share: [Pool] }).registerValue("tenant", tenant);
  return { container, events, Pool, Repo, forkFor };
}

test("forks share a pool that is built when first needed, and disposed with the original", async () => {
  const { container, events, Pool, Repo, forkFor } = withPool();
  const [north, south] = [forkFor("north"), forkFor("south")];
  expect(events).toEqual([]);
  const [one, two] = await Promise.all([north.resolveAsync(Repo), south.resolveAsync(Repo)]);
  expect([one.tenant, two.tenant]).toEqual(["north", "south"]);
  for (const pool of [one.pool, two.pool, north.fork().resolve(Pool)]) expect(pool).toBe(container.resolve(Pool));
  expect(north.resolve("secret")).toBe(container.resolve("secret"));
  await north.dispose();
  expect(events).toEqual(["open"]);
  await container.dispose();
  expect(events).toEqual(["open", "close"]);
  await south.start();
  expect(south.resolve(Pool)).toBe(container.resolve(Pool));
});

test("a fork's overrides and decorators reach neither the shared singleton nor the original", async () => {
  const { container, Pool, forkFor } = withPool();
  const fork = forkFor("north").registerValue("secret", "own");
  const pool = await fork.resolveAsync(Pool);
  expect([pool.settings, fork.resolve("settings")]).toEqual([{ secret: {} }, { secret: "own" }]);
  expect(fork.decorate<object>(Pool, (inner) => ({ inner })).resolve<object>(Pool)).toEqual({ inner: pool });
  expect(fork.registerValue<unknown>(Pool, "fake").resolve(Pool)).toEqual({ inner: "fake" });
  expect(container.resolve(Pool)).toBe(pool);
});

test("sharing follows an alias, a list, lazy, and what was seen to be injected", () => {
  const container = new Container();
  const keys = ["target", "later", "injected"];
  for (const key of keys) container.registerFactory(key, () => ({}));
  container
    .alias("alias", "target")
    .registerFactory("user", () => [inject("injected")])
    .resolve("user");
  container.registerFactory("list", () => ({}), { multi: true, deps: [lazy("later")] });
  const fork = container.fork({ share: ["alias", "list", "user"] });
  for (const key of keys) expect(fork.resolve(key)).toBe(container.resolve(key));
  expect(fork.resolve(all("list"))[0]).toBe(container.resolve(all("list"))[0]);
});

test("a shared singleton is validated against the original", () => {
  const container = new Container().registerFactory("pool", () => 1, { deps: ["url"] });
  const fork = container.fork({ share: ["pool"] }).registerValue("url", "the fork's");
  expect(fork.validate()).toMatchObject([{ kind: "missing", path: ["pool", "url"] }]);
  container.registerValue("url", "the original's");
  expect(fork.validate()).toEqual([]);
});

test("only singletons can be shared", () => {
  const { container } = withPool();
  expect(() => container.fork({ share: ["settings"] })).toThrow(
    "Cannot share settings: it is transient, not a singleton.",
  );
  expect(() => container.fork({ share: ["absent"] })).toThrow(
    expect.objectContaining({ message: "Cannot share absent: nothing provides it.", path: ["absent"] }),
  );
  expect(() => container.fork({ share: "secret" as never })).toThrow("fork takes share as an array of keys.");
});

test("a fork that shares does not switch on AsyncLocalStorage", () => {
  expect(scopeEntry(withPool().forkFor("north"))).toBeUndefined();
});

test("a scoped factory that picks a pool with an owner leaves it open", async () => {
  const TENANT = token<number>("TENANT", { lifetime: "scoped" });
  const close = vi.fn();
  const pool = () => ({ [Symbol.dispose]: close });
  const tenant = new Container().registerFactory("pool", pool);
  const container = new Container()
    .registerFactory("pools", pool, { multi: true })
    .registerValue("pools", pool(), { multi: true })
    .registerFactory("first", (pools: object[]) => pools[0], { deps: [all("pools")] })
    .registerFactory("db", async (pools: object[], id) => pools[await Promise.resolve(id)] ?? tenant.resolve("pool"), {
      deps: [all("pools"), TENANT],
      lifetime: "scoped",
    });
  for (const id of [0, 1, 2]) {
    await using scope = container.createScope().set(TENANT, id);
    expect((await scope.resolveAsync<Disposable>("db"))[Symbol.dispose]).toBe(close);
  }
  expect(close).not.toHaveBeenCalled();
  container.resolve("first");
  await container.dispose();
  expect(close).toHaveBeenCalledOnce();
});

test("an object that factories keep giving is disposed by each container and scope that takes it afresh", async () => {
  const resource = { [Symbol.dispose]: vi.fn() };
  const make = () => new Container().registerFactory("it", () => resource);
  const [one, two] = [make(), make()];
  await Promise.all([one.start(), two.start()]);
  await one.dispose();
  await two.dispose();
  await two.start();
  await two.dispose();
  two.registerFactory("it", () => resource, { lifetime: "scoped" });
  const scopes = [two.createScope(), two.createScope()];
  for (const scope of scopes) scope.resolve("it");
  for (const scope of scopes) await scope.dispose();
  expect(resource[Symbol.dispose]).toHaveBeenCalledTimes(5);
});

test("inject sees a scope while its disposers run, without any storage", async () => {
  const USER = token<string>("USER", { lifetime: "scoped" });
  const seen: string[] = [];
  const dispose = () => seen.push(inject(USER));
  const container = new Container().registerFactory("log", () => ({}), { lifetime: "scoped", dispose });
  const scope = container.createScope().set(USER, "ada");
  scope.resolve("log");
  await scope.dispose();
  expect(seen).toEqual(["ada"]);
  expect(() => inject(USER)).toThrow("USER is scoped. Use createScope().");
});
