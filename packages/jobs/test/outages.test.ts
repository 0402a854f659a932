import { setTimeout as sleep } from "node:timers/promises";
import { Injectable, type Class } from "@di-http/core";
import { Consume, Cron, JOB_BACKEND, queue, runJobs, type Job } from "@di-http/jobs";
import { bullmq, type BullMqOptions } from "@di-http/jobs/bullmq";
import { Redis } from "ioredis";
import * as v from "valibot";
import { describe, expect, test, type TestContext } from "vitest";
import { hasRedis, startEndpoint, startRedis } from "../../../test/support/redis.js";
import { eventually } from "../../../test/support/wire.js";
import { appOf } from "./setup.js";

const Words = queue("words", v.string());

async function redisServer({ onTestFinished }: TestContext) {
  const redis = await startRedis();
  const client = new Redis(redis.url).on("error", () => {});
  onTestFinished(() => (client.disconnect(), redis.close()));
  return { ...redis, client };
}

async function running({ onTestFinished }: TestContext, jobs: Class<object>[], options: BullMqOptions) {
  const made = appOf(jobs);
  made.container.registerValue(JOB_BACKEND, bullmq(options));
  onTestFinished((await runJobs(made.app, { signals: false })).close);
  return made;
}

async function reader(context: TestContext, options: BullMqOptions) {
  const seen: string[] = [];
  @Injectable()
  class Reader {
    @Consume(Words, { concurrency: 3 })
    read({ data }: Job<typeof Words>) {
      seen.push(data);
    }
  }
  const made = await running(context, [Reader], options);
  const add = (word: string) => made.container.resolve(Words).add(word);
  const passes = (word: string) => add(word).then(() => eventually(() => expect(seen).toContain(word)));
  return { ...made, seen, add, passes };
}

/** A primary behind an endpoint, and its replica. */
async function replicated(context: TestContext) {
  const [first, second] = await Promise.all([redisServer(context), redisServer(context)]);
  const endpoint = await startEndpoint(first.port);
  context.onTestFinished(endpoint.close);
  await second.client.replicaof("127.0.0.1", first.port);
  await eventually(async () => expect(await second.client.info()).toContain("master_link_status:up"));
  return { first, second, endpoint };
}

function purging() {
  @Injectable()
  class Shop {
    @Cron("0 3 1 1 *") purge() {}
  }
  @Injectable()
  class Billing {
    @Cron("0 3 1 1 *") purge() {}
  }
  return { Shop, Billing };
}

describe.skipIf(!hasRedis).concurrent("on redis-server", () => {
  test.for([0, 1500])("jobs go on after a failover whose address follows %i ms later", async (lag, context) => {
    const { first, second, endpoint } = await replicated(context);
    const { add, passes, seen, errors } = await reader(context, { connection: endpoint.url });
    await passes("before");
    await eventually(async () => expect(await second.client.keys("bull:words:*-*-*-*")).toEqual([]));

    await second.client.replicaof("NO", "ONE");
    if (!lag) endpoint.pointAt(second.port);
    await first.client.replicaof("127.0.0.1", second.port);
    const words = Array.from({ length: 20 }, (_, index) => `during ${index}`);
    // An `add` may reject if the outage outlasts its own patience. It must work again without a restart.
    const added = Promise.all(words.map((word) => (lag ? eventually(() => add(word)) : add(word))));
    await sleep(lag);
    endpoint.pointAt(second.port);

    await added;
    await passes("after");
    await eventually(() => expect(new Set(seen)).toEqual(new Set(["before", ...words, "after"])));
    expect(errors.length).toBeLessThanOrEqual(4);
    if (lag) expect(errors).toContainEqual(expect.stringMatching(/^Redis cannot be reached to add jobs.*READONLY/));
  });

  test("add finds the new primary when the old one falls silent", async (context) => {
    const { first, second, endpoint } = await replicated(context);
    const { container, errors } = await running(context, [], { connection: endpoint.url });
    await container.resolve(Words).add("before");
    first.freeze();
    await second.client.replicaof("NO", "ONE");
    endpoint.pointAt(second.port);
    await eventually(() => container.resolve(Words).add("after"));
    expect(errors).toEqual([expect.stringContaining("Redis has not answered for 5 seconds")]);
  });

  const impatient = { commandTimeout: 100, socketTimeout: 100, retryStrategy: () => null, enableOfflineQueue: false };
  test.for(["client", "options"])("%s set to time out and give up stop no consumer", async (kind, context) => {
    const redis = await redisServer(context);
    const options = { ...impatient, host: "127.0.0.1", port: redis.port, lazyConnect: true };
    const connection = kind === "client" ? new Redis(options) : options;
    const { passes, errors } = await reader(context, { connection });
    await sleep(500);
    await passes("after a wait");
    expect(errors).toEqual([]);

    await redis.kill();
    await eventually(() => expect(errors).not.toEqual([]));
    await redis.start();
    await eventually(() => passes("after a restart"));
  });

  test("a Redis that refuses to write is asked at a slow pace, and logged once", async (context) => {
    const { url, client } = await redisServer(context);
    await (await running(context, [], { connection: url })).container.resolve(Words).add("waits");
    await client.config("SET", "min-replicas-to-write", 1);
    const { seen, errors } = await reader(context, { connection: url });
    await eventually(() => expect(errors).not.toEqual([]));
    await sleep(1200);
    const refusals = Number(/errorstat_NOREPLICAS:count=(\d+)/.exec(await client.info("errorstats"))![1]);
    await client.config("SET", "min-replicas-to-write", 0);
    await eventually(() => expect(seen).toEqual(["waits"]));
    expect(refusals).toBeLessThan(20);
    expect(errors).toEqual([expect.stringContaining("NOREPLICAS")]);
  });

  test("a schedule comes back after FLUSHALL", async (context) => {
    const { url, client } = await redisServer(context);
    const { infos } = await running(context, [purging().Shop], { connection: url, stalledAfter: 200 });
    const planned = () => client.zcard("bull:cron purge 0 3 1 1 * UTC:delayed");
    await eventually(async () => expect(await planned()).toBe(1));
    await client.flushall();
    await eventually(() => expect(infos).toEqual([expect.stringContaining("had lost the schedule of Shop.purge")]));
    expect(await planned()).toBe(1);
  });

  test("two apps that share a schedule both warn; copies of one app, and apps with a prefix each, do not", async (context) => {
    const { url } = await redisServer(context);
    const { Shop, Billing } = purging();
    const start = (jobs: Class<object>, prefix: string) =>
      running(context, [jobs], { connection: url, prefix, stalledAfter: 200 });
    const quiet = await Promise.all([start(Shop, "shop"), start(Shop, "shop"), start(Billing, "billing")]);
    const [shop, billing] = await Promise.all([start(Shop, "both"), start(Billing, "both")]);
    await eventually(() =>
      expect([shop.infos, billing.infos]).toEqual([
        [expect.stringMatching(/^Warning: Shop.purge shares its schedule with another app.*"other":"Billing.purge/)],
        [expect.stringMatching(/^Warning: Billing.purge shares its schedule with another app.*"other":"Shop.purge/)],
      ]),
    );
    expect(quiet.flatMap(({ infos }) => infos)).toEqual([]);
  });
});
