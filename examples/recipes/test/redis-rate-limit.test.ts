import { Container } from "@di-http/core";
import { listen } from "@di-http/express";
import { createApp, LOGGER, route } from "@di-http/http";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { hasRedis, startRedis } from "../../../test/support/redis.js";
import { RateLimit, redisRateLimit } from "../src/redis-rate-limit.js";

/** One instance of an app that allows three requests a minute. */
async function startInstance(redis) {
  const logger = { info: vi.fn(), error: vi.fn() };
  const app = createApp({
    container: new Container().registerValue(LOGGER, logger),
    modules: [redisRateLimit(redis.url, { points: 3, duration: 60 })],
    auth: [({ query }) => ({ id: query.user })],
    routes: [route({ method: "GET", use: [RateLimit], handler: () => "served" })],
  });
  const { url, close } = await listen(app, { port: 0 });
  onTestFinished(close);
  return { logger, call: (user) => fetch(`${url}/?user=${user}`) };
}

async function statusesOf(instances, user) {
  const statuses = [];
  for (const { call } of instances) statuses.push((await call(user)).status);
  return statuses;
}

describe.skipIf(!hasRedis)("a rate limit on Redis", () => {
  test("two instances allow each user one quota, and say when it returns", async () => {
    const redis = await startRedis();
    onTestFinished(redis.close);
    const [a, b] = [await startInstance(redis), await startInstance(redis)];
    expect(await statusesOf([a, b, a, b, a], "busy")).toEqual([200, 200, 200, 429, 429]);
    expect((await b.call("busy")).headers.get("retry-after")).toMatch(/^[1-6]\d$/);
    expect((await b.call("quiet")).headers.get("ratelimit-remaining")).toBe("2");
  });

  test("while Redis is away each instance counts for itself, and then they share again", async () => {
    const redis = await startRedis();
    onTestFinished(redis.close);
    const a = await startInstance(redis);
    await redis.kill();
    const b = await startInstance(redis);
    expect(await statusesOf([a, a, a, a, b], "busy")).toEqual([200, 200, 200, 429, 200]);
    expect(b.logger.error.mock.calls[0][1]).toMatch(/connection to Redis failed/);

    await redis.start();
    let user = 0;
    await expect.poll(() => statusesOf([a, b, a, b], ++user), { timeout: 20_000 }).toEqual([200, 200, 200, 429]);
  });
});
