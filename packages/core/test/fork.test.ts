import { Container, all, inject, lazy, optional, type Dependency } from "@di-http/core";
import { expect, test, vi } from "vitest";

class Clock {}
class Repo {
  constructor(readonly db: unknown) {}
}
class Service {
  constructor(readonly repo: Repo) {}
}
const app = () =>
  new Container()
    .registerValue("db", "real")
    .register(Clock)
    .register(Repo, { deps: ["db"], lifetime: "transient" })
    .register(Service, { deps: [Repo] });

test.each([false, true])(
  "dependants see an override and the original does not (carry: %s)",
  async (carrySingletons) => {
    const original = app();
    await original.start();
    const service = original.resolve(Service);
    const fork = original.fork({ carrySingletons }).registerValue("db", "fake");
    expect(fork.resolve(Service).repo.db).toBe("fake");
    expect(fork.resolve(Clock) === original.resolve(Clock)).toBe(carrySingletons);
    expect(original.resolve(Service)).toBe(service);
    expect(original.resolve(Repo).db).toBe("real");
  },
);

test("a fork takes an override even after it has built the dependant", () => {
  const fork = app().fork();
  fork.resolve(Service);
  expect(fork.registerValue("db", "fake").resolve(Service).repo.db).toBe("fake");
});

test.each<[string, Dependency, (fork: Container) => unknown]>([
  ["inject", "db", (fork) => fork.registerValue("db", "fake")],
  ["lazy", lazy("db"), (fork) => fork.registerValue("db", "fake")],
  ["optional", optional("new"), (fork) => fork.registerValue("new", "fake")],
  ["all", all("list"), (fork) => fork.registerValue("list", "fake", { multi: true })],
])("a carried singleton is rebuilt when it used the key through %s", (_name, dependency, override) => {
  const original = app().registerFactory("user", () => ({ used: inject(dependency) }));
  const user = original.resolve("user");
  const fork = original.fork({ carrySingletons: true });
  expect(fork.resolve("user")).toBe(user);
  override(fork);
  const { used } = fork.resolve<{ used: unknown }>("user");
  expect(String(typeof used === "function" ? used() : used)).toBe("fake");
  expect(original.resolve(all("list"))).toEqual([]);
});

test("later changes to the original, and its listeners, stay out of a fork", () => {
  const original = app();
  const listener = vi.fn();
  original.on("resolved", listener);
  const fork = original.fork();
  original.registerValue("db", "changed").clear();
  expect(fork.resolve(Service).repo.db).toBe("real");
  expect(listener).not.toHaveBeenCalled();
});

test("a fork does not dispose what it carried", async () => {
  const dispose = vi.fn();
  const original = new Container().registerFactory("pool", () => ({}), { dispose });
  await original.start();
  await original.fork({ carrySingletons: true }).dispose();
  expect(dispose).not.toHaveBeenCalled();
  await original.dispose();
  expect(dispose).toHaveBeenCalledOnce();
});
