// What is PostgreSQL's own. The cases of every back end are in e2e/jobs.
import { Injectable } from "@di-http/core";
import { Consume, Cron, JOB_BACKEND, queue, type Job } from "@di-http/jobs";
import { postgres, type PostgresOptions } from "@di-http/jobs/postgres";
import { runMigrations } from "bullmq";
import pg from "pg";
import * as v from "valibot";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { hasPostgres, startPostgres } from "../../../test/support/postgres.js";
import { appOf } from "./setup.js";

const Words = queue("words", v.string(), { attempts: 1 });
const until = (check: () => unknown) => vi.waitFor(check, { timeout: 30_000, interval: 20 });

function reading(options: PostgresOptions, handle: (word: string) => unknown = () => {}) {
  const read: string[] = [];
  @Injectable()
  class Reader {
    @Consume(Words)
    async read({ data }: Job<typeof Words>) {
      read.push(data);
      await handle(data);
    }
    @Cron("0 3 1 1 *")
    purge() {}
  }
  const made = appOf([Reader]);
  made.container.registerValue(JOB_BACKEND, postgres(options));
  return { ...made, read, add: (word: string) => made.container.resolve(Words).add(word) };
}

test.each([
  [{}, "postgres needs a connection"],
  [{ connection: { connectionString: undefined } }, "postgres needs a connection"],
  [{ connection: new pg.Client() }, "takes a pg pool"],
  [{ connection: "postgres://", prefix: "a" }, 'not "prefix"'],
  [{ connection: "postgres://", schema: 'a"b' }, "invalid PostgreSQL schema name"],
  [{ connection: "postgres://", migrate: "no" }, "migrate must be true or false"],
  [{ connection: "postgres://", stalledAfter: 0 }, "stalledAfter"],
])("postgres() refuses bad options (%#)", (options, message) => {
  expect(() => postgres(options as never)).toThrow(message);
});

describe.skipIf(!hasPostgres)("on PostgreSQL", () => {
  let server: Awaited<ReturnType<typeof startPostgres>>;
  beforeAll(async () => void (server = await startPostgres()));
  afterAll(() => server.close());

  async function database() {
    const url = await server.createDatabase();
    const pool = new pg.Pool({ connectionString: url, max: 1 }).on("error", () => {});
    onTestFinished(() => pool.end());
    const jobs = async () => (await pool.query("select state from bullmq.job where queue = 'words'")).rows;
    return { url, pool, jobs };
  }

  test("a given pool is left as it was, and none of our connections outlasts the app", async () => {
    const { pool } = await database();
    const { run, add, read, errors } = reading({ connection: pool });
    const { close } = await run();
    await add("word");
    await until(() => expect(read).toEqual(["word"]));
    await close();
    const others = "select from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()";
    await until(async () => expect((await pool.query(others)).rowCount).toBe(0));
    expect([(await pool.query("show search_path")).rows, errors]).toEqual([[{ search_path: '"$user", public' }], []]);
  });

  test("with migrate: false it says that the schema is missing, and goes on once that is there", async () => {
    const { url, pool } = await database();
    const { run, add, read, errors } = reading({ connection: url, migrate: false });
    await run();
    await expect(add("early")).rejects.toThrow('PostgreSQL cannot be used: The schema "bullmq" is missing');
    expect(errors[0]).toContain("PostgreSQL cannot be used to run jobs");
    const client = await pool.connect();
    await runMigrations(client).finally(() => client.release());
    await add("word");
    await until(() => expect(read).toEqual(["word"]));
  });

  test("jobs that are added together all run, though the app closes meanwhile", async () => {
    const { url } = await database();
    const words = Array.from({ length: 120 }, (_, at) => `${at}`);
    const sender = reading({ connection: url });
    await sender.app.start();
    await sender.add("first");
    const added = Promise.all(words.map(sender.add));
    await sender.app.dispose();
    expect(new Set(await added).size).toBe(words.length);
    const { run, read } = reading({ connection: url });
    await run();
    await until(() => expect(read.toSorted()).toEqual(["first", ...words].toSorted()));
  });

  test("a failure whose message holds a NUL is recorded", async () => {
    const { url, jobs } = await database();
    const { run, add } = reading({ connection: url }, (word) => Promise.reject(new Error(word)));
    await run();
    await add("\0 \ud800");
    await until(async () => expect(await jobs()).toEqual([{ state: "failed" }]));
  });

  test("an app starts while the server is down, and a job that ends during an outage counts as done", async () => {
    const { url, jobs } = await database();
    await server.stop();
    let outage: Promise<void> | undefined;
    const { run, add, read, errors, infos } = reading({ connection: url }, () => (outage ??= server.crash()));
    await run();
    expect(errors).toEqual([expect.stringContaining("PostgreSQL cannot be reached to run jobs")]);
    await server.start();

    await add("first");
    await until(() => expect(errors.filter((line) => line.includes("reached to run jobs"))).toHaveLength(2));
    await outage;
    await expect(add("refused")).rejects.toThrow('Cannot add a job to "words"');
    await server.start();
    await add("second");
    await until(async () => expect([read, await jobs()]).toEqual([["first", "second"], []]));
    expect(infos.filter((line) => line.includes("reached again to run jobs"))).toHaveLength(2);
    expect(errors.filter((line) => !line.includes("cannot be reached"))).toEqual([]);
  });

  test("an app stops while the server is down", async () => {
    const { url } = await database();
    const { run, add, read } = reading({ connection: url });
    const { close } = await run();
    await add("word");
    await until(() => expect(read).toEqual(["word"]));
    await server.crash();
    onTestFinished(server.start);
    await expect(close()).resolves.toBeUndefined();
  });
});
