import { Injectable, inject, optional } from "@di-http/core";
import { current } from "@di-http/core/ambient";
import { listen } from "@di-http/express";
import { Controller, createApp, LOGGER, POST, REQUEST } from "@di-http/http";
import { testFetch } from "@di-http/itty";
import { Consume, Cron, queue, runJobs, testJobs, type Job, type Queue, type Tick } from "@di-http/jobs";
import * as v from "valibot";
import { afterEach, describe, expect, test, vi } from "vitest";
import { compile, run as runProgram, TOOLCHAINS } from "../../../test/support/compile.js";
import { eventually, gate } from "../../../test/support/wire.js";
import { appOf } from "./setup.js";

const HOUR = 3_600_000;
const Words = queue("words", v.string());

afterEach(() => void vi.useRealTimers());

/** An app that adds to a queue on `POST /`, and consumes it with `handle`. */
function consuming(handle: (job: Job<typeof Words>) => unknown, { concurrency = 1, from = Words } = {}) {
  @Injectable()
  class Reader {
    @Consume(from, { concurrency })
    read(job: Job<typeof Words>) {
      return handle(job);
    }
  }
  @Controller({ deps: [from] })
  class Writer {
    constructor(private readonly words: Queue<typeof Words>) {}
    @POST()
    write() {
      return this.words.add("posted");
    }
  }
  const made = appOf([Reader], { controllers: [Writer] });
  return { ...made, Writer, add: (word: string, delay?: number) => made.container.resolve(from).add(word, { delay }) };
}

function ticking(expression: string, handle: (tick: Tick) => unknown, timeZone?: string) {
  @Injectable()
  class Clock {
    @Cron(expression, { timeZone })
    strike(tick: Tick) {
      return handle(tick);
    }
  }
  return { ...appOf([Clock]), Clock };
}

describe("queues", () => {
  test("app.start() runs no job; runJobs runs those that waited, and says once that they are in memory", async () => {
    vi.useFakeTimers();
    const seen: string[] = [];
    const { app, add, run, infos } = consuming(({ data }) => seen.push(data));
    await app.start();
    await Promise.all([add("a"), add("b")]);
    await vi.advanceTimersByTimeAsync(HOUR);
    expect(seen).toEqual([]);
    await run();
    await vi.advanceTimersByTimeAsync(1);
    expect(seen).toEqual(["a", "b"]);
    expect(infos).toEqual([expect.stringContaining("do not survive a restart")]);
  });

  test("an app that only adds jobs serves, and is told that nothing will run them", async () => {
    const { app, infos } = appOf([], { controllers: [consuming(() => {}).Writer] });
    await using server = await listen(app, { port: 0, signals: false });
    expect(await (await fetch(server.url, { method: "POST" })).json()).toMatch(/^[\da-f-]{36}$/);
    expect(infos[0]).toMatch(/^The app adds to queues that it does not consume\..*\["words"\]/);
  });

  test("jobs run as they fall due, even past the longest timer", async () => {
    vi.useFakeTimers();
    const seen: string[] = [];
    const { add, run } = consuming(({ data }) => seen.push(data));
    await run();
    const days = [26, 3, 0, 9, 3, 1, 7, 2, 8, 5];
    for (const [at, day] of days.entries()) await add(`${day}.${at}`, day * 24 * HOUR);
    await vi.advanceTimersByTimeAsync(26 * 24 * HOUR - 1);
    expect(seen).toEqual(["0.2", "1.5", "2.7", "3.1", "3.4", "5.9", "7.6", "8.8", "9.3"]);
    await vi.advanceTimersByTimeAsync(1);
    expect(seen.at(-1)).toBe("26.0");
  });

  test("the wait between attempts doubles up to an hour", async () => {
    vi.useFakeTimers({ now: 0 });
    const minutes: number[] = [];
    const from = queue("slow", v.string(), { attempts: 5, backoff: HOUR / 3 });
    const { add, run } = consuming(() => Promise.reject(minutes.push(Math.round(Date.now() / 60_000))), { from });
    await run();
    await add("a");
    await vi.advanceTimersByTimeAsync(24 * HOUR);
    expect(minutes).toEqual([0, 20, 60, 120, 180]);
  });

  test("no more than `concurrency` run at once", async () => {
    let running = 0;
    const counts: number[] = [];
    const { add, run } = consuming(
      async () => {
        counts.push(++running);
        await new Promise((resolve) => setTimeout(resolve, 5));
        running--;
      },
      { concurrency: 3 },
    );
    await run();
    for (let at = 0; at < 10; at++) await add("a");
    await eventually(() => expect(counts).toHaveLength(10));
    expect(Math.max(...counts)).toBe(3);
  });

  test("jobs that keep adding jobs leave the server its turn", async () => {
    const { app, add } = consuming(() => add("again"));
    await using server = await listen(app, { port: 0, signals: false });
    await add("first");
    expect((await fetch(server.url, { method: "POST" })).status).toBe(200);
  });

  test("current() and inject() see the job's scope, and a request is optional there", async () => {
    @Injectable({ lifetime: "scoped" })
    class Unit {}
    const seen: unknown[][] = [];
    @Injectable([current(Unit), current(optional(REQUEST))])
    class Reader {
      constructor(
        private readonly unit: () => Unit,
        private readonly request: () => unknown,
      ) {}
      @Consume(Words, { concurrency: 2 })
      async read() {
        const before = this.unit();
        await new Promise((resolve) => setTimeout(resolve, 1));
        seen.push([before, this.unit() === before, inject(Unit) === before, this.request()]);
      }
    }
    const { container, run } = appOf([Reader]);
    await run();
    await Promise.all(["a", "b"].map((word) => container.resolve(Words).add(word)));
    await eventually(() => expect(seen).toEqual([0, 1].map(() => [expect.any(Unit), true, true, undefined])));
    expect(seen[0]![0]).not.toBe(seen[1]![0]);
  });

  test("a disposer or a logger that throws changes no outcome", async () => {
    const printed = vi.spyOn(console, "error").mockImplementation(() => {});
    let runs = 0;
    @Injectable({ lifetime: "scoped" })
    class Reader {
      @Consume(Words)
      read() {
        runs++;
      }
      [Symbol.dispose]() {
        throw new Error("stuck");
      }
    }
    const { app, container } = appOf([Reader]);
    container.registerValue(LOGGER, { info: () => {}, error: () => Promise.reject(new Error("full")) });
    const { drain } = testJobs(app);
    await container.resolve(Words).add("a");
    expect([await drain(), runs]).toEqual([[], 1]);
    expect(printed.mock.calls.map(([, message]) => message)).toEqual(["Disposing the scope of Reader.read failed"]);
    printed.mockRestore();
  });
});

describe("shutdown", () => {
  test("a running job finishes before the app is disposed; those that wait are reported lost", async () => {
    const events: string[] = [];
    const finish = gate();
    @Injectable()
    class Reader {
      @Consume(Words)
      async read({ data, signal }: Job<typeof Words>) {
        events.push(`${data} began`);
        await finish.opened;
        events.push(`aborted: ${signal.aborted}`);
      }
      [Symbol.dispose]() {
        events.push("disposed");
      }
    }
    const { container, run, infos } = appOf([Reader]);
    const { close } = await run();
    for (const word of ["a", "b", "c"]) await container.resolve(Words).add(word);
    await eventually(() => expect(events).toEqual(["a began"]));
    setTimeout(finish.open, 20);
    await close();
    expect(events).toEqual(["a began", "aborted: false", "disposed"]);
    expect(infos.at(-1)).toBe('Jobs that were waiting in memory are lost {"waiting":{"words":2}}');
  });

  test("at the deadline the signal aborts, and a job that ignores it does not hold up close()", async () => {
    const signals: AbortSignal[] = [];
    const { app, add, errors } = consuming(({ signal }) => new Promise(() => signals.push(signal)));
    const { close } = await listen(app, { port: 0, signals: false, deadline: 20 });
    await add("a");
    await eventually(() => expect(signals).toHaveLength(1));
    expect(signals[0]!.aborted).toBe(false);
    await close();
    expect([signals[0]!.aborted, errors]).toEqual([true, []]);
  });

  test.each([0, 1, 2])(
    "two servers and runJobs share one run of the jobs, which ends with the last of them (%i)",
    async (last) => {
      const seen: string[] = [];
      const { app, add, container } = consuming(({ data }) => seen.push(data));
      const options = { port: 0, signals: false };
      const holders = [await listen(app, options), await listen(app, options), await runJobs(app, { signals: false })];
      const words = container.resolve(Words);
      for (const holder of holders.toSpliced(last, 1)) await holder.close();
      await add("a");
      await eventually(() => expect(seen).toEqual(["a"]));
      expect(container.resolve(Words)).toBe(words);
      await holders[last]!.close();
      expect(container.resolve(Words)).not.toBe(words);
    },
  );

  test("when its jobs cannot run, listen rejects, and leaves those of another app running", async () => {
    const seen: string[] = [];
    const { container, run, add } = consuming(({ data }) => seen.push(data));
    await run();
    @Injectable()
    class Rival {
      @Consume(Words)
      read() {}
    }
    await expect(listen(createApp({ container, jobs: [Rival] }), { port: 0, signals: false })).rejects.toThrow(
      'The queue "words" has two consumers: Rival.read, and one in another app on its container.',
    );
    await add("a");
    await eventually(() => expect(seen).toEqual(["a"]));
  });
});

describe("schedules", () => {
  test.each([
    ["Europe/Paris", "30 2 * * *", "2035-03-24", ["03-24T01:30", "03-25T01:00", "03-26T00:30"]],
    ["Europe/Paris", "30 2 * * *", "2035-10-27", ["10-27T00:30", "10-28T00:30", "10-29T01:30"]],
    ["America/New_York", "0 2 * * *", "2035-03-10", ["03-10T07:00", "03-11T07:00", "03-12T06:00"]],
    ["America/New_York", "30 1 * * *", "2035-11-03", ["11-03T05:30", "11-04T05:30", "11-05T06:30"]],
    [undefined, "30 2 * * *", "2035-03-24", ["03-24T02:30", "03-25T02:30", "03-26T02:30"]],
  ])("in %s, %j runs once a day from %s", async (timeZone, expression, from, expected) => {
    vi.useFakeTimers({ now: new Date(from) });
    const ticks: string[] = [];
    const { run } = ticking(
      expression,
      ({ scheduledAt }) => ticks.push(`${scheduledAt.toISOString().slice(5, 16)} ${Date.now() - +scheduledAt}`),
      timeZone,
    );
    await run();
    await vi.advanceTimersByTimeAsync(72 * HOUR);
    expect(ticks).toEqual(expected.map((time) => `${time} 0`));
  });

  test("a tick is skipped while the one before runs; a failed one is logged, and not repeated", async () => {
    vi.useFakeTimers({ now: 0 });
    const minutes: number[] = [];
    const { run, infos, errors } = ticking("* * * * *", async ({ scheduledAt }) => {
      if (minutes.push(scheduledAt.getUTCMinutes()) > 1) throw new Error("no");
      await new Promise((resolve) => setTimeout(resolve, 150_000));
    });
    const { close } = await run();
    await vi.advanceTimersByTimeAsync(5.5 * 60_000);
    await close();
    expect(minutes).toEqual([1, 4, 5]);
    expect(infos.filter((line) => line.includes("Clock.strike is skipped"))).toHaveLength(2);
    expect(errors[0]).toBe("The tick of 1970-01-01T00:04:00.000Z failed in Clock.strike: Error: no");
    expect(vi.getTimerCount()).toBe(0);
  });
});

describe("testJobs", () => {
  test("drain runs delays, retries and what jobs add, in the order that they would run, and gives the failures", async () => {
    const seen: string[] = [];
    const { app, add, infos } = consuming(async ({ data, attempt }) => {
      seen.push(`${data} ${attempt}`);
      if (data === "posted") await add("follower");
      if (data === "bad") throw new Error("no");
    });
    const jobs = testJobs(app);
    await add("tomorrow", 24 * HOUR);
    await testFetch(app)("/", { method: "POST" });
    const id = await add("bad");
    expect(await jobs.drain()).toEqual([{ queue: "words", id, data: "bad", error: new Error("no") }]);
    expect(seen).toEqual(["posted 1", "bad 1", "follower 1", "bad 2", "bad 3", "tomorrow 1"]);
    expect([await jobs.drain(), seen.length, infos]).toEqual([[], 6, []]);
  });

  test("it finds the jobs that were added before it was called", async () => {
    const seen: string[] = [];
    const { app } = consuming(({ data }) => seen.push(data));
    await testFetch(app)("/", { method: "POST" });
    await testJobs(app).drain();
    expect(seen).toEqual(["posted"]);
  });

  test("drain rejects rather than run for ever", async () => {
    const { app, add } = consuming(() => add("again", HOUR));
    const { drain } = testJobs(app);
    await add("first");
    await expect(drain()).rejects.toThrow('the jobs of "words" keep adding more jobs');
  });

  test("tick calls a @Cron method, and rejects with what it throws", async () => {
    const { app, Clock } = ticking("0 0 1 1 *", ({ scheduledAt }) =>
      +scheduledAt === 5 ? Promise.reject(new Error("at five")) : 0,
    );
    const { tick } = testJobs(app);
    await tick(Clock, "strike");
    await expect(tick(Clock, "strike", new Date(5))).rejects.toThrow("at five");
    await expect(tick(Clock, "other" as never)).rejects.toThrow("Clock.other is not a @Cron method");
  });
});

test("jobs of any shape are refused before they fill the heap, and taken again once there is room", async () => {
  const program = await compile(new URL("programs/flood.ts", import.meta.url), TOOLCHAINS.at(-1)!);
  const results = JSON.parse(await runProgram(program, ["--max-old-space-size=48", "--max-semi-space-size=1"]));
  const refusal = expect.stringMatching(/^Cannot add a job to "things": Jobs in memory may fill 13 MiB/);
  expect(results).toMatchObject(["small", "text", "objects", "small"].map((shape) => ({ shape, refusal })));
  const [small, text, , again] = results;
  expect(small.taken).toBeGreaterThan(10_000);
  expect([again.taken, small.kept]).toEqual([small.taken, 1000]);
  expect(text.kept).toBeLessThan(text.taken / 3);
});
