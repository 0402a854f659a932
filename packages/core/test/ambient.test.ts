import { setTimeout as sleep } from "node:timers/promises";
import { Container, ScopeError, inject, optional, token, useContainer } from "@di-http/core";
import { current, runIn } from "@di-http/core/ambient";
import { scopeEntry } from "@di-http/core/internal";
import { expect, test } from "vitest";

const USER = token<string>("USER", { lifetime: "scoped" });
class Audit {
  constructor(readonly user: () => string) {}
}
const withAudit = () => new Container().register(Audit, { deps: [current(USER)] });

test("a singleton sees the scope of whichever work calls it, however they interleave", async () => {
  const container = withAudit();
  await container.start();
  const audit = container.resolve(Audit);
  const work = (user: string, delay: number) =>
    runIn(container.createScope().set(USER, user), async () => [audit.user(), await sleep(delay).then(audit.user)]);
  expect(await Promise.all([work("slow", 5), work("quick", 1)])).toEqual([
    ["slow", "slow"],
    ["quick", "quick"],
  ]);
});

test("runIn nests, gives its function's result, and is seen by inject", () => {
  const container = new Container();
  const [outer, inner] = ["outer", "inner"].map((user) => container.createScope().set(USER, user));
  expect(runIn(outer!, () => [runIn(inner!, () => inject(USER)), inject(USER)])).toEqual(["inner", "outer"]);
  expect(() => runIn(container as never, () => 1)).toThrow("runIn takes a scope");
  expect(() => runIn(undefined as never, () => 1)).toThrow("runIn takes a scope");
});

test("runIn inside a factory takes its place, until it returns", () => {
  const container = new Container().registerValue("name", "root");
  const scope = container.createScope().set("name", "scope");
  container.registerFactory("both", () => [runIn(scope, () => inject("name")), inject("name")]);
  expect(container.resolve("both")).toEqual(["scope", "root"]);
});

test("outside any scope the call throws and says so", () => {
  const { user } = withAudit().resolve(Audit);
  expect(user).toThrow(ScopeError);
  expect(user).toThrow(/^current\(USER\) was called outside any scope\. .*runIn\(scope, fn\)/);
  expect(new Container().resolve(current(optional(USER)))).toThrow(expect.objectContaining({ path: ["USER"] }));
});

test("a singleton that is built during a request cannot capture that request's value", async () => {
  const container = withAudit()
    .registerFactory("now", (audit) => audit.user(), { deps: [Audit] })
    .registerFactory("later", (audit) => sleep(1).then(audit.user), { deps: [Audit] });
  const scope = container.createScope().set(USER, "first");
  for (const key of ["now", "later"]) {
    await expect(runIn(scope, () => scope.resolveAsync(key))).rejects.toThrow("outside any scope");
  }
});

test("a scoped constructor or factory sees its own scope, with no runIn", async () => {
  class Report {
    user: string;
    constructor(audit: Audit) {
      this.user = audit.user();
    }
  }
  const container = withAudit()
    .register(Report, { deps: [Audit], lifetime: "scoped" })
    .registerFactory("later", () => sleep(1).then(() => inject(USER)), { lifetime: "scoped" });
  for (const user of ["a", "b", "c"]) {
    const scope = container.createScope().set(USER, user);
    expect([scope.resolve(Report).user, await scope.resolveAsync("later")]).toEqual([user, user]);
  }
});

test("after its scope is disposed, current throws and inject has the container's singletons", async () => {
  useContainer().registerValue("name", "default");
  const container = withAudit().registerValue("name", "own");
  const scope = container.createScope().set(USER, "gone");
  await scope.dispose();
  expect(() => runIn(scope, container.resolve(Audit).user)).toThrow("The scope is disposed: USER.");
  expect(runIn(scope, () => inject("name"))).toBe("own");
});

test("validate follows current, which is neither captive nor a cycle", () => {
  const container = new Container()
    .registerFactory("repo", () => 1, { deps: [current("session"), current("absent")] })
    .registerFactory("session", () => 1, { deps: ["repo"], lifetime: "scoped" });
  expect(container.validate().map(({ kind, path }) => [kind, ...path])).toEqual([["missing", "repo", "absent"]]);
  expect(container.graph().edges[0]).toEqual({ from: 0, to: 1, via: "current" });
});

test("a host's scope is made only if something asks for it", () => {
  const container = withAudit();
  const enter = scopeEntry(container)!;
  let made = 0;
  const request = {
    get scope() {
      made++;
      return container.createScope().set(USER, "host");
    },
  };
  expect([enter(request, () => "idle"), made]).toEqual(["idle", 0]);
  expect(enter(request, container.resolve(Audit).user)).toBe("host");
});

test("current and inject see a scope while its disposers run, whoever disposes it", async () => {
  const NAME = token<string>("NAME", { lifetime: "scoped" });
  const seen: string[] = [];
  const container = new Container().registerFactory("log", (name) => name, {
    deps: [current(NAME)],
    lifetime: "scoped",
    async dispose(name) {
      seen.push(name());
      await Promise.resolve();
      seen.push(name(), inject(NAME));
    },
  });
  const scope = container.createScope().set(NAME, "own");
  scope.resolve("log");
  await runIn(container.createScope().set(NAME, "other"), () => scope.dispose());
  expect(seen).toEqual(["own", "own", "own"]);
});

test("a shared singleton's current sees the tenant's scope, and what that reaches stays the tenant's", () => {
  const container = new Container()
    .registerValue("tenant", "none")
    .registerFactory("label", (tenant) => tenant, { deps: ["tenant"] })
    .registerFactory("context", (label) => label, { deps: ["label"], lifetime: "scoped" })
    .registerFactory("logger", (context) => context, { deps: [current("context")] });
  const fork = container.fork({ share: ["logger"] }).registerValue("tenant", "north");
  expect(runIn(fork.createScope(), fork.resolve<() => string>("logger"))).toBe("north");
});
