import { Container, WiringError, all, lazy, optional, token, type Dependency, type Lifetime } from "@di-http/core";
import { expect, test } from "vitest";

/** A container of factories that log when they run. */
function setup(keys: Record<string, [deps: Dependency[], lifetime?: Lifetime]>) {
  const container = new Container();
  const built: string[] = [];
  for (const [key, [deps, lifetime]] of Object.entries(keys)) {
    container.registerFactory(key, () => built.push(key), { deps, lifetime });
  }
  return { container, built };
}

const faulty = () =>
  setup({
    a: [["b", "absent"]],
    b: [["a", "absent"]],
    cache: [["helper"]],
    helper: [["user"], "transient"],
    user: [[], "scoped"],
    fine: [[]],
  });

test("validate returns every problem and constructs nothing", () => {
  const { container, built } = faulty();
  expect(container.validate()).toEqual([
    {
      kind: "cycle",
      path: ["a", "b", "a"],
      message: "Circular dependency detected: a -> b -> a. Break it with lazy(a).",
    },
    { kind: "missing", path: ["a", "b", "absent"], message: expect.stringContaining("No provider for absent") },
    { kind: "missing", path: ["a", "absent"], message: expect.stringContaining("No provider for absent") },
    { kind: "captive", path: ["cache", "helper", "user"], message: expect.stringContaining("Make cache scoped") },
  ]);
  expect(built).toEqual([]);
});

test("start throws one error that lists them all, and can be retried", async () => {
  const { container, built } = faulty();
  const error = await container.start().catch((error: unknown) => error as WiringError);
  expect(error).toBeInstanceOf(WiringError);
  expect(error!.problems).toEqual(container.validate());
  for (const { message } of error!.problems) expect(error!.message).toContain(message);
  expect(built).toEqual([]);
  await container.registerValue("b", 1).registerValue("absent", 1).registerValue("user", 1).start();
  expect(built.sort()).toEqual(["a", "cache", "fine", "helper"]);
});

test("roots limit what is checked and built, and may be scoped", async () => {
  const { container, built } = setup({ handler: [["db"], "scoped"], db: [[]], other: [[]], broken: [["absent"]] });
  await container.start(["handler"]);
  expect(built).toEqual(["db"]);
  expect(container.validate([])).toEqual([]);
  expect(container.graph(["handler"]).nodes.map(({ name }) => name)).toEqual(["handler", "db"]);
});

test("a problem carries its key, out of sight of JSON", () => {
  class Plain {}
  const [problem] = new Container().validate([Plain]);
  expect(problem!.key).toBe(Plain);
  expect(Object.keys(problem!)).toEqual(["kind", "path", "message"]);
});

test("optional, all and lazy are checked for what they mean", () => {
  const REQUEST = token("REQUEST", { lifetime: "scoped" });
  const { container } = setup({
    hen: [[lazy("egg"), optional("absent"), all("none")]],
    egg: [["hen"]],
    handler: [[REQUEST], "scoped"],
    faulty: [[lazy("absent"), optional(REQUEST), all("plugins")]],
  });
  container.registerFactory("plugins", () => 1, { multi: true, lifetime: "scoped" });
  expect(container.validate().map(({ kind, path }) => [kind, ...path])).toEqual([
    ["missing", "faulty", "absent"],
    ["captive", "faulty", "REQUEST"],
    ["captive", "faulty", "plugins"],
  ]);
});

test("graph gives lifetimes and edges, and keeps keys of one name apart", () => {
  const [first, second] = [token("DB"), token("DB")];
  const { container, built } = setup({ repo: [[first, lazy(second)], "scoped"] });
  expect(container.registerValue(first, 1).graph()).toEqual({
    nodes: [
      { id: 0, name: "repo", kind: "factory", lifetime: "scoped" },
      { id: 1, name: "DB", kind: "value", lifetime: "singleton" },
      { id: 2, name: "DB", kind: "missing" },
    ],
    edges: [
      { from: 0, to: 1 },
      { from: 0, to: 2, via: "lazy" },
    ],
  });
  expect(built).toEqual([]);
});
