import { readFileSync } from "node:fs";
import { Injectable } from "@di-http/core";
import { Consume, Cron, JOB_BACKEND, queue, type Job, type Tick } from "@di-http/jobs";
import { bullmq } from "@di-http/jobs/bullmq";
import { Redis } from "ioredis";
import * as v from "valibot";
import { expect, onTestFinished, test } from "vitest";
import { hasRedis, startRedis } from "../../../test/support/redis.js";
import { eventually } from "../../../test/support/wire.js";
import { appOf } from "./setup.js";

/** The keys that the release 24e3738 left in Redis, with its clock in June 2025, but for BullMQ's event streams and expiring keys. */
const COMMANDS: string[][] = JSON.parse(readFileSync(new URL("stored-24e3738.json", import.meta.url), "utf8"));

test.skipIf(!hasRedis)("the jobs that 24e3738 stored are run, and its schedule is taken over", async () => {
  const redis = await startRedis();
  const client = new Redis(redis.url);
  onTestFinished(() => (client.disconnect(), redis.close()));
  for (const [name, ...args] of COMMANDS) await client.call(name!, args);

  const Orders = queue("orders", v.unknown());
  const orders: unknown[] = [];
  const ticks: Date[] = [];
  @Injectable()
  class Shop {
    @Consume(Orders)
    ship({ data }: Job<typeof Orders>) {
      orders.push(data);
    }
    @Cron("0 3 1 1 *", { timeZone: "Europe/Paris" })
    purge({ scheduledAt }: Tick) {
      ticks.push(scheduledAt);
    }
  }
  const { container, run, errors, infos } = appOf([Shop]);
  container.registerValue(JOB_BACKEND, bullmq({ connection: redis.url }));
  const { close } = await run();
  await eventually(() => expect([orders.length, ticks.length]).toEqual([2, 1]));
  await close();

  expect(orders).toStrictEqual([
    {
      at: new Date("2030-01-01T00:00Z"),
      total: 7n,
      tags: new Set(["a"]),
      by: new Map([[1, new URL("https://example.com/")]]),
      bytes: new Uint8Array([0, 255]),
      $own: NaN,
      none: undefined,
    },
    "delayed",
  ]);
  expect(ticks).toEqual([new Date("2026-01-01T02:00Z")]);
  const schedule = "bull:cron purge 0 3 1 1 * Europe/Paris";
  expect(await client.keys("*:repeat")).toEqual([`${schedule}:repeat`]);
  expect([await client.zcard(`${schedule}:repeat`), await client.zcard(`${schedule}:delayed`)]).toEqual([1, 1]);
  expect([errors, infos]).toEqual([[], []]);
});
