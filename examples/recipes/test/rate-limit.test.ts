import { DynamoDB } from "@aws-sdk/client-dynamodb";
import { Container } from "@di-http/core";
import { listen } from "@di-http/express";
import { createApp, LOGGER, route } from "@di-http/http";
import { afterAll, afterEach, expect, onTestFinished, test, vi } from "vitest";
import { provideRateLimit, RateLimit } from "../src/rate-limit.js";
import { startDynamo } from "./stand-ins.js";

const dynamo = await startDynamo("limits");
afterAll(dynamo.close);
afterEach(() => vi.useRealTimers());

const SHARED = { RATE_LIMIT_TABLE: "limits" };
const logger = { info: vi.fn(), error: vi.fn() };

/** One instance of an app that allows three requests a minute. Gives the way to call it as a user, or as nobody. */
async function startInstance(env) {
  const container = new Container().registerValue(DynamoDB, dynamo.client).registerValue(LOGGER, logger);
  const app = createApp({
    container: provideRateLimit(container, { points: 3, duration: 60 }, env),
    auth: [({ query }) => query.user && { id: query.user }],
    routes: [route({ method: "GET", public: true, use: [RateLimit], handler: () => "served" })],
  });
  const { url, close } = await listen(app, { port: 0 });
  onTestFinished(close);
  return (user = "") => fetch(`${url}/?user=${user}`);
}

test.each([
  { kind: "a shared table, two instances allow one quota", env: SHARED, served: 3 },
  { kind: "memory, each instance allows its own", env: {}, served: 6 },
])("with $kind", async ({ env, served }) => {
  const instances = [await startInstance(env), await startInstance(env)];
  const answers = await Promise.all(Array.from({ length: 10 }, (_, at) => instances[at % 2]()));
  expect(answers.filter(({ status }) => status === 200)).toHaveLength(served);
  expect(answers.filter(({ status }) => status === 429)).toHaveLength(10 - served);
});

test("each user has a quota, and is told when it returns", async () => {
  const call = await startInstance(SHARED);
  vi.useFakeTimers({ toFake: ["Date"], now: Math.floor(Date.now() / 1000) * 1000 });
  for (const left of ["2", "1", "0"]) expect((await call("busy")).headers.get("ratelimit-remaining")).toBe(left);
  const refused = await call("busy");
  expect([refused.status, refused.headers.get("retry-after")]).toEqual([429, "60"]);
  expect((await call("quiet")).status).toBe(200);
  vi.advanceTimersByTime(61_000);
  expect((await call("busy")).status).toBe(200);
});

test("a store that fails is a logged 500", async () => {
  const call = await startInstance({ RATE_LIMIT_TABLE: "absent" });
  expect((await call()).status).toBe(500);
  expect(logger.error.mock.calls[0][0].name).toBe("ResourceNotFoundException");
});
