import { expect, vi } from "vitest";
import type { Entry } from "./app.js";
import { MONDAY, type Running } from "./backends/backend.js";

const until = <T>(check: () => Promise<T>) => vi.waitFor(check, { timeout: 25_000, interval: 100 });

export function driverOf(running: Running) {
  const journal = async () => (await (await running.fetch("/journal")).json()) as Entry[];
  const tagged = async (tag: string) => (await journal()).filter((entry) => entry.tag === tag);
  const given: string[] = [];
  return {
    running,
    journal,
    tagged,
    /** Text from each message that a case expects to find among the failures. */
    given,
    add: async (path: string, headers?: Record<string, string>) =>
      (await (await running.fetch(path, { method: "POST", headers })).json()) as {
        id: string;
        time: number;
        error?: string;
      },
    /** The entries with a tag, once there are so many. */
    seen: (tag: string, count = 1) =>
      until(async () => {
        const entries = await tagged(tag);
        expect(entries).toHaveLength(count);
        return entries;
      }),
    logged: (message: string, error: string) =>
      until(async () =>
        expect(await tagged("log")).toContainEqual(
          expect.objectContaining({ message: expect.stringContaining(message), error: expect.stringContaining(error) }),
        ),
      ),
    kept: () =>
      until(async () => {
        const failures = await running.failures();
        expect(failures).toHaveLength(given.length);
        for (const text of given) expect(failures).toContainEqual(expect.stringContaining(text));
      }),
  };
}

export type Driver = ReturnType<typeof driverOf>;

/** What holds on every back end. The cases run side by side, so a bad message shares its batch with good ones. */
export const CASES: Record<string, (driver: Driver) => Promise<void>> = {
  async "dates, bigints and a transform, which runs once"({ add, seen }) {
    const { id } = await add("/order/rich");
    expect(await seen("rich")).toMatchObject([
      { id, attempt: 1, aborted: false, at: 1e12, amount: "18446744073709551617", cents: 300 },
    ]);
  },

  async "data that does not fit is refused by add"({ add }) {
    expect((await add("/invalid/any")).error).toMatch(
      /^TypeError: The data does not fit the schema of the queue "plainJobs": tag: /,
    );
  },

  async "a throw is retried, with growing delays and the same id"({ add, seen, logged }) {
    const { id } = await add("/flaky/twice?failures=2");
    const runs = await seen("twice", 3);
    expect(runs).toMatchObject([1, 2, 3].map((attempt) => ({ id, attempt })));
    // A timer may be a millisecond or two early by the clock.
    expect(runs[1]!.time - runs[0]!.time).toBeGreaterThan(980);
    expect(runs[2]!.time - runs[1]!.time).toBeGreaterThan(1980);
    await logged("(attempt 2 of 3), and will be tried again in 2000 ms", "twice failed");
  },

  async "a job that is out of attempts is logged and given up"({ add, seen, logged, given }) {
    const { id } = await add("/flaky/always?failures=9");
    given.push(id);
    await logged("(attempt 3 of 3), and is given up", "always failed");
    // Its scope is disposed after a throw too.
    for (const { unit } of await seen("always", 3)) await seen(`disposed ${String(unit)}`);
  },

  async "a delay"({ add, seen }) {
    const { time } = await add("/plain/later?delay=1500");
    const [run] = await seen("later");
    expect(run!.time - time).toBeGreaterThan(1480);
  },

  async "text with a NUL and half a surrogate pair"({ add, seen }) {
    await add("/odd/text");
    await seen("text \0 \ud800");
  },

  async "a key has one job at a time, or is refused"({ add, seen, running }) {
    const added = await Promise.all([1, 2, 3].map(() => add("/keyed/once?delay=" + (running.hasKeys ? 1500 : 0))));
    if (!running.hasKeys)
      return expect(added[0]!.error).toContain("cannot tell whether a job with a key waits or runs");
    expect(added.map(({ id }) => id)).toEqual(Array(3).fill(added[0]!.id));
    await seen("once");
    // The key is free once the back end has heard of the job's end.
    await until(async () => expect((await add("/keyed/once")).id).not.toBe(added[0]!.id));
    await seen("once", 2);
  },

  async "a message that no longer fits its schema is logged, and not run"({ add, logged, tagged, given }) {
    const { id } = await add("/outdated/old");
    given.push(id);
    await logged(`Job ${id} of "renamed" cannot be run`, 'does not fit the schema of the queue "renamed": email: ');
    expect(await tagged("old")).toEqual([]);
  },

  async "each run has a scope, disposed after it"({ add, seen, journal }) {
    await Promise.all([1, 2, 3].map(() => add("/plain/scoped")));
    const units = (await seen("scoped", 3)).map(({ unit }) => String(unit));
    expect(new Set(units).size).toBe(3);
    for (const unit of units) {
      await seen(`disposed ${unit}`);
      const own = (await journal()).filter((entry) => entry.unit === unit || entry.tag.endsWith(unit));
      expect(own.map(({ tag }) => tag)).toEqual(["scoped", `disposed ${unit}`]);
    }
  },

  async "the trace goes on from the request, through add, to the consumer"({ add, seen, tagged }) {
    const traceId = "0af7651916cd43dd8448eb211c80319c";
    await add("/plain/traced", { traceparent: `00-${traceId}-b7ad6b7169203331-01` });
    const [run] = await seen("traced");
    await until(async () => {
      const spans = (await tagged("span")).filter((span) => span.traceId === traceId);
      const named = (name: string) => spans.find((span) => span.name === name);
      expect(spans).toHaveLength(3);
      expect(named("send plainJobs")).toMatchObject({ parent: named("POST /:kind/:tag")!.spanId });
      expect(named("process plainJobs")).toMatchObject({ parent: named("send plainJobs")!.spanId, spanId: run!.span });
    });
  },

  async "a stored message of version 1"({ running, seen }) {
    const stored = `{"v":1,"queue":"orders","id":"from-the-first-release","data":{"tag":"stored","at":{"$date":"2001-09-09T01:46:40.000Z"},"amount":{"$bigint":"41"},"cents":2},"trace":{}}`;
    await running.put!("orders", JSON.parse(stored));
    expect(await seen("stored")).toMatchObject([{ id: "from-the-first-release", at: 1e12, amount: "42", cents: 200 }]);
  },

  async "a message that is no job"({ running, logged, seen, add, given }) {
    given.push("stray", "future");
    await Promise.all([
      running.put!("orders", { stray: true }),
      running.put!("orders", { v: 2, id: "future" }),
      add("/order/beside"),
    ]);
    await logged('A message of "orders" cannot be run', "The message is not a job");
    await logged('A message of "orders" cannot be run', "has version 2");
    await seen("beside");
  },

  async "weekday 1 is Monday, and a tick has a scope and a span too"({ seen, tagged }) {
    const [tick] = await seen("tick");
    expect(tick).toMatchObject({ day: "Monday", scheduledAt: new Date(MONDAY).toISOString() });
    await seen(`disposed ${String(tick!.unit)}`);
    expect(await tagged("span")).toContainEqual(
      expect.objectContaining({ name: expect.stringMatching(/^tick .*\.monday$/) }),
    );
  },
};
