// Jobs that are held until a commit. Those that are written in the transaction are in e2e/transactions.
import { Injectable, token } from "@di-http/core";
import { Around } from "@di-http/http";
import { transaction } from "@di-http/http/transaction";
import { toWorker } from "@di-http/itty";
import { Consume, JOB_BACKEND, queue, testJobs, type AddOptions, type Job } from "@di-http/jobs";
import { bullmq } from "@di-http/jobs/bullmq";
import { toLambda } from "@di-http/lambda";
import * as v from "valibot";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { hasRedis, startRedis } from "../../../test/support/redis.js";
import { eventually } from "../../../test/support/wire.js";
import { appOf, problemsOf } from "./setup.js";

const Words = queue("words", v.string());
const Tx = transaction(token("DB", { factory: () => ({}) }), (db, work) => work(db));
const around = [Tx];

function reading(handle: (word: string) => unknown = () => {}) {
  const read: string[] = [];
  @Injectable()
  class Reader {
    @Consume(Words)
    async read({ data }: Job<typeof Words>) {
      read.push(data);
      await handle(data);
    }
  }
  const made = appOf([Reader]);
  return {
    ...made,
    read,
    add: (word: string, options?: AddOptions) => made.container.resolve(Words).add(word, options),
  };
}

test("a rollback spares only the job that was added immediately, and that job is outside the transaction", async () => {
  const { app, run, add, read } = reading((word) => word === "audit" && add("follows"));
  await run();
  const work = async () => {
    await add("held");
    await add("audit", { immediately: true });
    throw new Error("No.");
  };
  await expect(app.run(work, { around })).rejects.toThrow("No.");
  await eventually(() => expect(read).toEqual(["audit", "follows"]));
});

test("app.run has sent the held jobs, in order, when it resolves", async () => {
  const { app, add, read } = reading();
  const jobs = testJobs(app);
  await app.run(() => add("a").then(() => add("b")), { around });
  await jobs.drain();
  expect(read).toEqual(["a", "b"]);
});

test.for(["memory", "Redis"])(
  "on %s, a held job with a key gives the id of the job that has the key",
  async (name, { skip }) => {
    const { app, container, run, add, read } = reading();
    if (name === "Redis") {
      skip(!hasRedis);
      const redis = await startRedis();
      onTestFinished(redis.close);
      container.registerValue(JOB_BACKEND, bullmq({ connection: redis.url }));
    }
    await app.start();
    const earlier = await add("first", { key: "old" });
    const work = async () => [
      await add("x", { key: "old" }),
      await add("new", { key: "new" }),
      await add("y", { key: "new" }),
    ];
    const [old, own, twin] = await app.run(work, { around });
    expect([old, twin, await add("z", { key: "new" })]).toEqual([earlier, own, own]);
    await add("last");
    await run();
    await eventually(() => expect(read).toEqual(["first", "new", "last"]));
  },
);

test("a key stays taken between attempts, and is free once its job is given up", async () => {
  const ids = new Set<string>();
  const { app, add } = reading(async () => {
    ids.add(await add("twin", { key: "k" }));
    throw new Error("No.");
  });
  const jobs = testJobs(app);
  const id = await add("fails", { key: "k" });
  expect([await jobs.drain(), ids]).toMatchObject([[{ id }], new Set([id])]);
  expect(await add("again", { key: "k" })).not.toBe(id);
});

describe("what a host would refuse after the commit is refused by add", () => {
  const CASES: [string, string, AddOptions, string][] = [
    ["a delay", "word", { delay: 1e9 }, "can delay a job by"],
    ["a key", "word", { key: "k" }, "cannot tell whether a job with a key waits or runs"],
    ["a large message", "w".repeat(2 ** 20), {}, "bytes at most"],
  ];

  test.each(CASES)("on Workers: %s", async (_, word, options, message) => {
    const { app } = appOf([]);
    toWorker(app);
    const env = { WORDS_QUEUE: { send: vi.fn() } };
    await expect(app.run((scope) => scope.resolve(Words).add(word, options), { around, env })).rejects.toThrow(message);
  });

  test.each(CASES)("on Lambda: %s", async (_, word, options, message) => {
    vi.stubEnv("WORDS_QUEUE_URL", "http://127.0.0.1:1/0/words");
    onTestFinished(() => void vi.unstubAllEnvs());
    const { app } = appOf([]);
    toLambda(app);
    await expect(app.run((scope) => scope.resolve(Words).add(word, options), { around })).rejects.toThrow(message);
  });
});

test("a job that cannot be sent after the commit is logged with its id, and the run still succeeds", async () => {
  const { app, errors } = appOf([]);
  toWorker(app);
  const env = { WORDS_QUEUE: { send: () => Promise.reject(new Error("Down.")) } };
  const id = await app.run((scope) => scope.resolve(Words).add("word"), { around, env });
  expect(errors).toEqual([
    `The message ${id} for "words" could not be sent after its transaction had committed: Error: Down.`,
  ]);
});

test("a job class that reaches a transaction and never begins it keeps the app from starting", async () => {
  @Injectable({ deps: [Tx], lifetime: "scoped" })
  class Forgetful {
    @Consume(Words)
    read() {}
  }
  expect(await problemsOf(appOf([Forgetful]).app.start())).toEqual([
    expect.stringContaining("Forgetful: It depends on transaction(DB)"),
  ]);
});

test("a job that a shutdown cuts off does not commit, since it will run again", async () => {
  const ends: string[] = [];
  const Noting = transaction(token("DB", { factory: () => ({}) }), async (db, work) => {
    await work(db);
    ends.push("commit");
  });
  @Injectable()
  class Slow {
    @Consume(Words)
    @Around(Noting)
    async read({ signal }: Job<typeof Words>) {
      ends.push("begun");
      await new Promise((resolve) => signal.addEventListener("abort", resolve));
    }
  }
  const { container, run, infos } = appOf([Slow]);
  const { close } = await run({ deadline: 0 });
  await container.resolve(Words).add("word");
  await eventually(() => expect(ends).toEqual(["begun"]));
  await close();
  expect([ends, infos.at(-1)]).toEqual([["begun"], expect.stringContaining('{"waiting":{"words":1}}')]);
});
