import { Container, Injectable } from "@di-http/core";
import { createApp, defineModule, LOGGER, runApp, type Run } from "@di-http/http";
import { Redis } from "ioredis";
import { afterAll, beforeAll, describe, expect, test, vi } from "vitest";
import { freePort } from "../../../test/support/port.js";
import { expectQuotes } from "../../../test/support/quotes.js";
import { hasRedis, startRedis } from "../../../test/support/redis.js";
import { REDIS_URL, Subscribe } from "../channels.js";

/** An app with one subscriber, which does `handle`. `seen` has what happened, in order. */
function subscriber(url: string | undefined, channel: string, handle: (text: string, run: Run) => unknown = () => {}) {
  const seen: string[] = [];
  const runs: Run[] = [];
  @Injectable()
  class Prices {
    @Subscribe(channel)
    async changed(text: string) {
      seen.push(`began ${text}`);
      await handle(text, runs.at(-1)!);
      seen.push(`ended ${text}`);
    }

    [Symbol.dispose]() {
      seen.push("disposed");
    }
  }
  const container = new Container().registerValue(LOGGER, {
    info() {},
    error: (error) => void seen.push(String(error)),
  });
  if (url) container.registerValue(REDIS_URL, url);
  const shop = defineModule({ name: "shop", jobs: [Prices], around: [(run, next) => (runs.push(run), next())] });
  const app = createApp({ container, modules: [shop] });
  const expectSeen = (...entries: string[]) => vi.waitFor(() => expect(seen).toEqual(entries), 10_000);
  return { app, seen, runs, expectSeen };
}

test("the manual quotes this example as it is", () => {
  expectQuotes(
    new URL("../../../docs/extending/writing-a-module.md", import.meta.url),
    new URL("../channels.ts", import.meta.url),
  );
});

test("its faults are found at start, together", async () => {
  const { problems } = await subscriber(undefined, "prices.*")
    .app.start()
    .catch((error) => error);
  expect(problems.map(({ message }) => message)).toEqual([
    "Prices.changed: @Subscribe takes a channel's name, not a pattern.",
    expect.stringMatching(/^The module "channels": .*REDIS_URL/),
  ]);
});

test("with no Redis to reach, the app does not run, and is disposed", async () => {
  const { app, seen } = subscriber(`redis://127.0.0.1:${await freePort()}`, "prices");
  await expect(runApp(app, { signals: false })).rejects.toThrow("Connection is closed");
  expect(seen).toEqual([expect.stringContaining("ECONNREFUSED"), "disposed"]);
});

describe.skipIf(!hasRedis)("on Redis", () => {
  let server: Awaited<ReturnType<typeof startRedis>>;
  let redis: Redis;
  beforeAll(async () => {
    server = await startRedis();
    redis = new Redis(server.url);
  });
  afterAll(async () => {
    redis?.disconnect();
    await server?.close();
  });

  test("each message is a run inside the module's hooks, and a failure is logged", async () => {
    const { app, runs, expectSeen } = subscriber(server.url, "prices", (text) => JSON.parse(text).toFixed());
    await using _running = await runApp(app, { signals: false });
    await redis.publish("prices", "null");
    const failed = ["began null", expect.stringMatching(/^TypeError/)];
    await expectSeen(...failed);
    await redis.publish("other", "1");
    await redis.publish("prices", "2");
    await expectSeen(...failed, "began 2", "ended 2");
    expect(runs[1]).toMatchObject({ kind: "job", name: "Prices.changed", message: { destination: "prices" } });
  });

  test("closing stops taking messages, lets a run finish, and only then disposes", async () => {
    let finish = () => {};
    const { app, expectSeen } = subscriber(server.url, "closing", () => new Promise<void>((done) => (finish = done)));
    const { close } = await runApp(app, { signals: false });
    await redis.publish("closing", "1");
    await expectSeen("began 1");
    const closed = close();
    await vi.waitFor(async () => expect(await redis.publish("closing", "late")).toBe(0), 10_000);
    finish();
    await closed;
    await expectSeen("began 1", "ended 1", "disposed");
  });

  test("at the deadline a run is aborted", async () => {
    const untilAborted = (_: string, { signal }: Run) => new Promise((done) => signal.addEventListener("abort", done));
    const { app, seen, expectSeen } = subscriber(server.url, "stuck", untilAborted);
    const { close } = await runApp(app, { signals: false, deadline: 10 });
    await redis.publish("stuck", "1");
    await expectSeen("began 1");
    await close();
    expect(seen).toEqual(["began 1", "ended 1", "disposed"]);
  });
});
