import { once } from "node:events";
import { ResponseEntity, ResponseStatusError } from "@di-http/http";
import { afterCommit } from "@di-http/http/transaction";
import { postgres } from "@di-http/jobs/postgres";
import pg from "pg";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { hasPostgres, startPostgres } from "../../test/support/postgres.js";
import { LIBRARIES, onDrizzle } from "./libraries.js";
import type { Library } from "./pg.js";
import { KINDS, openWorld, SCHEMA, type Setup } from "./world.js";

const TIMEOUT = 9000;
const until = (check: () => unknown) => vi.waitFor(check, { timeout: 20_000, interval: 10 });

/** Gives the function that has the deadline pass, so that a case chooses the moment whatever the machine's load. */
function controlClock(): () => void {
  vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"], shouldAdvanceTime: true, advanceTimeDelta: 5 });
  onTestFinished(() => void vi.useRealTimers());
  return () => void vi.advanceTimersByTime(TIMEOUT);
}

function gate() {
  let open!: () => void;
  const opened = new Promise<void>((resolve) => (open = resolve));
  return { open, opened };
}

let server: Awaited<ReturnType<typeof startPostgres>>;
beforeAll(async () => {
  if (!hasPostgres) return;
  server = await startPostgres();
  const pool = new pg.Pool({ connectionString: server.url });
  await pool.query(SCHEMA).finally(() => pool.end());
});
afterAll(() => server?.close());

describe.skipIf(!hasPostgres).each(LIBRARIES)("$name", (library) => {
  describe.each(KINDS)("a %s", (kind) => {
    // A task has no deadline, no status and no client.
    const hasDeadline = kind !== "task";
    const timedOut = kind === "request" ? /^503 / : /^TimeoutError/;

    async function open(setup: Partial<Setup> = {}) {
      const world = await openWorld({ url: server.url, library, kind, ...setup });
      const callbacks: string[] = [];
      return {
        ...world,
        /** Writes a row, adds a job and asks for a callback. */
        write: async (text: string) => {
          await world.note(text);
          await world.mails.add(text);
          afterCommit(() => callbacks.push(text));
        },
        /** The rows, the jobs and the callbacks are all of these, and of no others. */
        expectKept: async (...texts: string[]) => {
          expect(await world.committed()).toEqual(texts);
          await world.mails.add("last");
          await until(() => expect(world.mailed.map(({ text }) => text)).toEqual([...texts, "last"]));
          expect(callbacks).toEqual(texts);
        },
      };
    }

    test("commits before it ends, and only then lets its job and callback go", async () => {
      const { perform, write, observer, mailed, tx, errors, expectKept } = await open();
      const outcome = await perform(async () => {
        await write("a");
        await write("b");
        const rows = await library.read(tx());
        expect([rows, (await observer.query("select from notes")).rowCount, mailed]).toEqual([
          [{ text: "a" }, { text: "b" }],
          0,
          [],
        ]);
        return rows;
      });
      expect([outcome, (await observer.query("select from notes")).rowCount, errors]).toEqual(["done", 2, []]);
      await expectKept("a", "b");
    });

    test("a throw rolls back", async () => {
      const { perform, write, expectKept } = await open();
      const outcome = await perform(async () => {
        await write("a");
        throw new ResponseStatusError(409, "Taken.");
      });
      expect(outcome).toMatch(kind === "request" ? /^409 .*Taken/ : /Taken/);
      await expectKept();
    });

    if (kind === "request")
      test("an error status rolls back, and is the answer", async () => {
        const { perform, write, errors, expectKept } = await open();
        const outcome = await perform(() => write("a").then(() => ResponseEntity.status(422).body({ why: "no" })));
        expect([outcome, errors]).toEqual(['422 {"why":"no"}', []]);
        await expectKept();
      });

    test("a failed commit is a failure", async () => {
      const { perform, write, expectKept } = await open();
      expect(await perform(() => write("refused"))).toMatch(kind === "request" ? /^500 / : /commit/);
      await expectKept();
    });

    describe.each([false, true])("with query: %s", (hasQuery) => {
      test.each(["waits for", "does not wait for"])(
        "it fails if it %s a failed statement, and goes on",
        async (how) => {
          const { perform, write, note, errors, expectKept } = await open({ hasQuery });
          const outcome = await perform(async () => {
            await write("a");
            const failed = (note("a") as Promise<unknown>).catch(() => {});
            if (how === "waits for") await failed;
          });
          expect(outcome).not.toBe("done");
          expect([outcome, ...errors].join()).toContain("went on after a statement had failed");
          await expectKept();
        },
      );

      test("it commits after going back to a savepoint", async () => {
        const { perform, write, tx, expectKept } = await open({ hasQuery });
        const outcome = await perform(async () => {
          await write("a");
          await expect(library.savepoint(tx(), async (inner) => library.prepare(inner, "a")())).rejects.toThrow();
        });
        expect(outcome).toBe("done");
        await expectKept("a");
      });
    });

    if (kind === "request")
      test.each([
        ["heeds its signal rolls back", []],
        ["goes on commits whole", ["a", "b"]],
      ])("when its client leaves, a handler that %s", async (_, kept) => {
        const { perform, write, errors, expectKept } = await open();
        const client = new AbortController();
        const ended = gate();
        const handler = async (signal: AbortSignal) => {
          await write("a");
          client.abort();
          await once(signal, "abort");
          if (!kept.length) signal.throwIfAborted();
          await write("b");
        };
        await expect(perform((signal) => handler(signal).finally(ended.open), client.signal)).rejects.toThrow("abort");
        await ended.opened;
        await expectKept(...kept);
        expect(errors).toEqual([]);
      });

    if (hasDeadline)
      test("a deadline rolls back, and the handler that goes on can do nothing more", async () => {
        const { perform, write, tx, mails, pool, expectKept } = await open({ timeout: TIMEOUT });
        const passDeadline = controlClock();
        const resumed = gate();
        let late!: Promise<PromiseSettledResult<unknown>[]>;
        const outcome = await perform(async () => {
          const held = tx();
          const built = library.prepare(held, "built in time");
          const steps = [built, () => library.prepare(held, "late")(), () => mails.add("late")];
          late = resumed.opened.then(() => Promise.allSettled(steps.map(async (step) => step())));
          await write("a");
          passDeadline();
          await late;
        });
        expect(outcome).toMatch(timedOut);
        await pool.query("select");
        resumed.open();
        expect((await late).map((result) => String((result as PromiseRejectedResult).reason))).toEqual(
          Array(3).fill(expect.stringMatching(/was rolled back: .* took longer than 9000 ms/)),
        );
        await expectKept();
      });

    if (hasDeadline)
      test("a deadline during the wait for a connection keeps the handler from starting", async () => {
        const { perform, pool, expectKept } = await open({ timeout: TIMEOUT });
        const handler = vi.fn();
        const taken = await pool.connect();
        const passDeadline = controlClock();
        const outcome = perform(handler);
        await until(() => expect(pool.waitingCount).toBe(1));
        passDeadline();
        // A job ends only once its hooks have, or a second later.
        if (kind === "request") await outcome;
        taken.release();
        expect(await outcome).toMatch(timedOut);
        await expectKept();
        expect(handler).not.toHaveBeenCalled();
      });

    if (hasDeadline)
      test("a deadline during the commit changes nothing", async () => {
        const { perform, note, observer, committed } = await open({ timeout: TIMEOUT });
        await observer.query("select pg_advisory_lock(1)");
        const passDeadline = controlClock();
        const outcome = perform(() => note("slow").then(() => {}));
        await until(async () =>
          expect((await observer.query("select from pg_locks where not granted")).rowCount).toBe(1),
        );
        passDeadline();
        await observer.query("select pg_advisory_unlock(1)");
        expect([await outcome, await committed()]).toEqual(["done", ["slow"]]);
      });

    test("work that outlasts a commit cannot use the transaction", async () => {
      const { perform, tx, expectKept } = await open();
      let built!: () => PromiseLike<unknown>;
      expect(await perform(() => void (built = library.prepare(tx(), "late")))).toBe("done");
      await expect(async () => built()).rejects.toThrow(/^The transaction of .* has ended/);
      await expectKept();
    });
  });

  test("on postgres(), a job is written in the transaction, with its delay and its key", async () => {
    const backend = postgres({ connection: server.url, schema: `Jobs_${library.name}` });
    const setup = { url: server.url, library, kind: "request", hasQuery: true, backend } as const;
    const { perform, mails, mailed, observer, tx, errors } = await openWorld(setup);
    const jobs = `select id from "Jobs_${library.name}".job`;
    expect(await perform(() => mails.add("lost").then(() => Promise.reject(new ResponseStatusError(400))))).toMatch(
      "400",
    );

    const ids: string[] = [];
    const outcome = await perform(async () => {
      ids.push(await mails.add("\0", { key: "k" }), await mails.add("twin", { key: "k" }));
      ids.push(await mails.add("later", { delay: 60_000 }));
      expect(await library.execute(tx(), jobs)).toMatchObject({ rows: { length: 2 } });
      expect((await observer.query(jobs)).rows).toEqual([]);
    });
    expect([outcome, errors, ids[1]]).toEqual(["done", [], ids[0]]);
    await until(async () => expect((await observer.query(jobs)).rows).toEqual([{ id: ids[2] }]));
    expect(mailed).toEqual([{ id: ids[0], text: "\0" }]);
  });
});

describe.skipIf(!hasPostgres)("Drizzle's savepoints", () => {
  const library = onDrizzle as Library;

  test("take back the jobs that were added inside them", async () => {
    const { perform, tx, mails, mailed } = await openWorld({ url: server.url, library, kind: "request" });
    await perform(async () => {
      await library.savepoint(tx(), () => mails.add("undone").then(() => Promise.reject(new Error()))).catch(() => {});
      await library.savepoint(tx(), () => mails.add("kept"));
    });
    await until(() => expect(mailed).toMatchObject([{ text: "kept" }]));
  });

  test("leave the next user of the connection alone when they outlast a deadline", async () => {
    const { perform, tx, pool, committed } = await openWorld({
      url: server.url,
      library,
      kind: "request",
      timeout: TIMEOUT,
    });
    const passDeadline = controlClock();
    const resumed = gate();
    let late!: Promise<unknown>;
    const inner = async (savepoint: unknown) => {
      passDeadline();
      await resumed.opened;
      await library.prepare(savepoint, "late")();
    };
    expect(await perform(() => (late = library.savepoint(tx(), inner)))).toMatch(/^503 /);

    const next = await pool.connect();
    await next.query("begin; insert into notes values ('next')");
    resumed.open();
    await expect(late).rejects.toThrow("was rolled back");
    await next.query("commit").finally(() => next.release());
    expect(await committed()).toEqual(["next"]);
  });
});
