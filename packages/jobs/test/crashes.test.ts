import { spawn, type ChildProcess } from "node:child_process";
import { Injectable } from "@di-http/core";
import { Consume, JOB_BACKEND, queue, runJobs, type Job } from "@di-http/jobs";
import { bullmq } from "@di-http/jobs/bullmq";
import { postgres } from "@di-http/jobs/postgres";
import { createPostgresBackend, Queue } from "bullmq";
import * as v from "valibot";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { compile, TOOLCHAINS } from "../../../test/support/compile.js";
import { hasPostgres, startPostgres } from "../../../test/support/postgres.js";
import { hasRedis, startRedis } from "../../../test/support/redis.js";
import { eventually } from "../../../test/support/wire.js";
import { appOf } from "./setup.js";

const Words = queue("words", v.string());
const Others = queue("others", v.string());
const until = <T>(check: () => T) => vi.waitFor(check, { timeout: 50_000, interval: 20 });

const SERVERS = [
  {
    name: "redis-server",
    isInstalled: hasRedis,
    start: startRedis,
    backendAt: (connection: string) => bullmq({ connection }),
    queueAt: (url: string, name: string) => new Queue(name, { connection: { url } }),
  },
  {
    name: "PostgreSQL",
    isInstalled: hasPostgres,
    start: startPostgres,
    backendAt: (connection: string) => postgres({ connection }),
    queueAt: (connectionString: string, name: string) =>
      new Queue(name, { connection: { connectionString, migrate: true } }, createPostgresBackend),
  },
];

async function setUp({ start: startServer, backendAt, queueAt }: (typeof SERVERS)[number]) {
  const { url, close } = await startServer();
  onTestFinished(close);
  const { app, container } = appOf([]);
  container.registerValue(JOB_BACKEND, backendAt(url));
  onTestFinished(() => app.dispose());

  function raw(name: string) {
    const opened = queueAt(url, name);
    onTestFinished(() => opened.close());
    return opened;
  }

  /** Starts a worker process, and another whenever that one dies. */
  async function keepWorkerUp() {
    const program = await compile(
      new URL("programs/deadly.ts", import.meta.url),
      TOOLCHAINS.findLast(({ minify }) => !minify)!,
    );
    let output = "";
    let deaths = 0;
    let child: ChildProcess;
    const start = () => {
      child = spawn(process.execPath, [program, url], { stdio: ["ignore", "pipe", "inherit"] });
      child.on("exit", () => (deaths++, start())).stdout!.on("data", (chunk) => (output += chunk));
    };
    start();
    onTestFinished(() => void child.removeAllListeners("exit").kill("SIGKILL"));
    return {
      deaths: () => deaths,
      lines: (pattern: RegExp) => output.split("\n").filter((line) => pattern.test(line)),
    };
  }
  return { url, raw, keepWorkerUp, add: (word: string, to = Words) => container.resolve(to).add(word) };
}

for (const server of SERVERS)
  describe.skipIf(!server.isInstalled)(`a run that never ends, on ${server.name}`, () => {
    test("a job that kills its worker is logged and given up, and the jobs beside it finish", async () => {
      const { add, raw, keepWorkerUp } = await setUp(server);
      await Promise.all([add("a"), add("b"), add("of another queue", Others)]);
      const id = await add("deadly");
      await Promise.all([add("c"), add("d")]);

      const { lines, deaths } = await keepWorkerUp();
      const words = raw("words");
      await until(async () => {
        expect(new Set(lines(/^done/))).toEqual(
          new Set(["a", "b", "c", "d", "of another queue"].map((word) => `done ${word}`)),
        );
        expect(await words.getFailed()).toMatchObject([{ id, failedReason: expect.stringContaining("process dies") }]);
        expect(lines(/given up/)).toEqual([`error: Job ${id} of "words" in Worker.read never ends, and is given up`]);
      });
      expect(deaths()).toBeLessThanOrEqual(5);
    });

    test("a tick that kills its worker is repeated once, and its schedule stays", async () => {
      const { raw, keepWorkerUp } = await setUp(server);
      const { lines, deaths } = await keepWorkerUp();
      const ticks = raw("cron purge 0 3 1 1 * UTC");
      const repeat = { pattern: "0 3 1 1 *", tz: "UTC" };
      await until(async () => expect(await ticks.getDelayedCount()).toBe(1));
      await ticks.promoteJobs();

      await until(async () => {
        expect(lines(/given up/)).toEqual([
          expect.stringMatching(/^error: The tick of \S+ in Worker.purge never ends/),
        ]);
        expect(await ticks.getJobCounts("failed", "delayed", "active")).toEqual({ failed: 1, delayed: 1, active: 0 });
      });
      expect(deaths()).toBe(2);
      expect(await ticks.getJobSchedulers()).toMatchObject([repeat]);
    });

    test("a job that deploy after deploy cuts off lets the others by, and is given up at the fifth", async () => {
      const { url, add, raw } = await setUp(server);
      const id = await add("hangs");
      await add("waits");

      /** Gives what one process began, and what it logged as errors. */
      async function deploy() {
        const begun: string[] = [];
        @Injectable()
        class Reader {
          @Consume(Words)
          async read({ data, attempt }: Job<typeof Words>) {
            begun.push(`${data} ${attempt}`);
            if (data === "hangs") await new Promise(() => {});
          }
        }
        const { app, container, errors } = appOf([Reader]);
        container.registerValue(JOB_BACKEND, server.backendAt(url));
        const { close } = await runJobs(app, { signals: false, deadline: 0 });
        await eventually(() => expect(begun).toContain("hangs 1")).finally(close);
        return [...begun, ...errors];
      }

      const deploys = [];
      for (let count = 0; count < 5; count++) deploys.push(await deploy());
      expect(deploys).toEqual([
        ["hangs 1"],
        // On PostgreSQL, BullMQ puts a job behind those that wait from the first time.
        ...(server.name === "PostgreSQL"
          ? [["waits 1", "hangs 1"], ["hangs 1"]]
          : [["hangs 1"], ["waits 1", "hangs 1"]]),
        ["hangs 1"],
        [
          "hangs 1",
          expect.stringMatching(`^Job ${id} of "words" in Reader.read never ends, and is given up.*5 shutdowns`),
        ],
      ]);
      expect(await raw("words").getFailed()).toMatchObject([{ id, data: { data: "hangs" } }]);
    });
  });
