import { cpSync } from "node:fs";
import { join } from "node:path";
import * as one from "@di-http/core";
import { resolveMaybeAsync } from "@di-http/core/internal";
import { expect, test } from "vitest";
import { scratch } from "../../../test/support/compile.js";

async function secondCopy(): Promise<typeof one> {
  const dir = scratch();
  cpSync(new URL("../dist", import.meta.url), dir, { recursive: true });
  return import(join(dir, "index.js"));
}

test("two loaded copies share the default container and understand each other's keys", async () => {
  const two = await secondCopy();
  expect(two.Container).not.toBe(one.Container);
  expect(two.useContainer()).toBe(one.useContainer());

  const NAME = two.token("NAME", { factory: async () => "name" });
  const REQUEST = two.token<number>("REQUEST", { lifetime: "scoped" });
  @two.Injectable({ deps: [NAME, two.lazy(REQUEST), two.all("list")], lifetime: "scoped" })
  class Handler {
    request = one.inject(REQUEST);
    absent = two.inject(one.optional("absent"));
    @one.Component(NAME) field!: string;
    constructor(
      readonly name: string,
      readonly later: () => number,
      readonly list: unknown[],
    ) {}
    @two.Init()
    @two.Telemetry()
    async open() {}
  }

  for (const { Container } of [one, two]) {
    const container = new Container().registerValue("list", 1, { multi: true });
    const calls: string[] = [];
    container.on("telemetry", ({ methodName }) => calls.push(methodName));
    const handler = await resolveMaybeAsync(container.createScope().set(REQUEST, 7), Handler);
    expect(handler).toMatchObject({ name: "name", field: "name", request: 7, list: [1], absent: undefined });
    expect([handler.later(), calls]).toEqual([7, ["open"]]);
  }
});

test("an error is an instance of its class in either copy, and of no other", async () => {
  const two = await secondCopy();
  const names = Object.keys(one).filter((name) => name.endsWith("Error")) as "ScopeError"[];
  expect(names).toHaveLength(10);
  for (const name of names) {
    const error = new two[name]("message");
    expect(names.filter((other) => error instanceof one[other]).sort()).toEqual(
      [...new Set([name, "ContainerError"])].sort(),
    );
    expect(Object.getOwnPropertySymbols(error)).toEqual([]);
  }
  class Own extends one.ScopeError {}
  expect([new Own("") instanceof two.ScopeError, new Own("") instanceof Own]).toEqual([true, true]);
  for (const value of [new one.ScopeError(""), undefined]) expect(value instanceof Own).toBe(false);
  for (const value of [new Error(), { code: "DI_SCOPE" }, null, "DI_SCOPE"] as unknown[]) {
    expect(value instanceof one.ScopeError).toBe(false);
  }
});
