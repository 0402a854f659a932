import { listen } from "@di-http/express";
import type { App } from "@di-http/http";
import { JOB_BACKEND, testJobs, type JobBackend } from "@di-http/jobs";
import { bullmq } from "@di-http/jobs/bullmq";
import { postgres } from "@di-http/jobs/postgres";
import { createPostgresBackend, Queue } from "bullmq";
import { hasPostgres, startPostgres } from "../../../test/support/postgres.js";
import { hasRedis, startRedis } from "../../../test/support/redis.js";
import { jobsApp } from "../app.js";
import { MONDAY, type Backend, type Running } from "./backend.js";

/** Listens, with the process's clock set to a little before `MONDAY`. */
async function serve(app: App): Promise<Pick<Running, "fetch" | "close" | "hasKeys">> {
  const now = Date.now;
  const shift = MONDAY - 2500 - now();
  Date.now = () => now() + shift;
  const { url, close } = await listen(app, { port: 0, signals: false });
  return {
    hasKeys: true,
    fetch: (path, init) => fetch(url + path, init),
    close: () => close().finally(() => (Date.now = now)),
  };
}

export const memory: Backend = {
  name: "memory",
  skips: {
    "a stored message of version 1": "nothing else can write to it",
    "a message that is no job": "nothing else can write to it",
  },
  async start() {
    const app = jobsApp();
    const kept: string[] = [];
    const failures = async () => {
      for (const { id } of await testJobs(app).drain()) kept.push(id);
      return kept;
    };
    return { ...(await serve(app)), failures };
  },
};

/** The app on a BullMQ server, which `open` reaches as another program would. */
async function onBullMq(
  backend: JobBackend,
  open: (name: string) => Queue,
  stop: () => Promise<void>,
): Promise<Running> {
  const app = jobsApp();
  app.container.registerValue(JOB_BACKEND, backend);
  const queues = ["orders", "flaky", "renamed"].map(open);
  const served = await serve(app);
  return {
    ...served,
    put: (name, body) => queues.find((queue) => queue.name === name)!.add("foreign", body),
    failures: async () =>
      (await Promise.all(queues.map((queue) => queue.getFailed()))).flat().map(({ data }) => JSON.stringify(data)),
    async close() {
      await Promise.all([served.close(), ...queues.map((queue) => queue.close())]);
      await stop();
    },
  };
}

export const redis: Backend = {
  name: "BullMQ",
  absent: !hasRedis && "redis-server is not installed",
  async start() {
    const { url, close } = await startRedis();
    return onBullMq(bullmq({ connection: url }), (name) => new Queue(name, { connection: { url } }), close);
  },
};

export const postgresql: Backend = {
  name: "BullMQ on PostgreSQL",
  absent: !hasPostgres && "PostgreSQL is not installed",
  async start() {
    const { url, close } = await startPostgres();
    const connection = { connectionString: url, migrate: true };
    const open = (name: string) => new Queue(name, { connection }, createPostgresBackend) as unknown as Queue;
    return onBullMq(postgres({ connection: url }), open, close);
  },
};
