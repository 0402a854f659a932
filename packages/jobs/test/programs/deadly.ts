// A worker process on Redis or PostgreSQL that some jobs, and every tick, kill. It prints what it logs and what it finishes.
import { writeSync } from "node:fs";
import { setTimeout as sleep } from "node:timers/promises";
import { Injectable, useContainer } from "@di-http/core";
import { createApp, LOGGER } from "@di-http/http";
import { Consume, Cron, JOB_BACKEND, queue, runJobs, type Job } from "@di-http/jobs";
import { bullmq } from "@di-http/jobs/bullmq";
import { postgres } from "@di-http/jobs/postgres";
import * as v from "valibot";

const print = (line: string) => writeSync(1, `${line}\n`);
const Words = queue("words", v.string());
const Others = queue("others", v.string());

async function handle(word: string) {
  if (word === "deadly at once") process.kill(process.pid, "SIGKILL");
  await sleep(50);
  if (word === "deadly") process.kill(process.pid, "SIGKILL");
  await sleep(50);
  print(`done ${word}`);
}

@Injectable()
class Worker {
  @Consume(Words, { concurrency: 5 })
  read({ data }: Job<typeof Words>) {
    return handle(data);
  }

  @Consume(Others)
  readOther({ data }: Job<typeof Others>) {
    return handle(data);
  }

  @Cron("0 3 1 1 *")
  purge() {
    return handle("deadly");
  }
}

const connection = process.argv[2]!;
const backend = connection.startsWith("redis:") ? bullmq : postgres;
useContainer()
  .registerValue(JOB_BACKEND, backend({ connection, stalledAfter: 150 }))
  .registerValue(LOGGER, { info: (_, message) => print(message), error: (_, message) => print(`error: ${message}`) });
await runJobs(createApp({ jobs: [Worker] }));
