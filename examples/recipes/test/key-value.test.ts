import { DynamoDB } from "@aws-sdk/client-dynamodb";
import { Container } from "@di-http/core";
import { afterAll, afterEach, describe, expect, test, vi } from "vitest";
import { KeyValueStore, provideKeyValueStore } from "../src/key-value.js";
import { startDynamo } from "./stand-ins.js";

const dynamo = await startDynamo("values");
afterAll(dynamo.close);
afterEach(() => vi.useRealTimers());

const storeFor = (env) =>
  provideKeyValueStore(new Container().registerValue(DynamoDB, dynamo.client), env).resolve(KeyValueStore);

describe.each([
  { kind: "memory", env: {}, shared: false },
  { kind: "DynamoDB", env: { KEY_VALUE_TABLE: "values" }, shared: true },
])("in $kind", ({ env, shared }) => {
  test("a value is set, replaced and deleted", async () => {
    const store = storeFor(env);
    expect(await store.get("city")).toBeUndefined();
    await store.set("city", "Oslo", 60);
    await store.set("city", "Łódź", 60);
    expect(await store.get("city")).toBe("Łódź");
    await store.delete("city");
    expect(await store.get("city")).toBeUndefined();
  });

  test("a value expires on time", async () => {
    vi.useFakeTimers({ toFake: ["Date"] });
    const store = storeFor(env);
    await store.set("code", "1234", 60);
    vi.advanceTimersByTime(59_000);
    expect(await store.get("code")).toBe("1234");
    vi.advanceTimersByTime(2000);
    expect(await store.get("code")).toBeUndefined();
  });

  test(`another instance ${shared ? "sees" : "does not see"} it`, async () => {
    await storeFor(env).set("seen", "yes", 60);
    expect(await storeFor(env).get("seen")).toBe(shared ? "yes" : undefined);
  });
});

test("a table without a client is a wiring fault", () => {
  const container = provideKeyValueStore(new Container(), { KEY_VALUE_TABLE: "values" });
  expect(container.validate()).toMatchObject([{ kind: "missing", path: ["KeyValueStore", "DynamoDB"] }]);
});
