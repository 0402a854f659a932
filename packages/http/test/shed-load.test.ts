// The clock is a fake in all of these, so that they give the same result on any machine.
import { once } from "node:events";
import { connect } from "node:net";
import { text } from "node:stream/consumers";
import { listen } from "@di-http/express";
import { health, ResponseEntity, ResponseStatusError, route, shedLoad } from "@di-http/http";
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { serve } from "./serve.js";

afterEach(() => void vi.useRealTimers());

const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const count = (list, value) => list.filter((each) => each === value).length;

async function guarded(handler, options?) {
  const served = serve({ middleware: [shedLoad(options)], routes: [route({ method: "GET", handler }), health()] });
  await served.app.start();
  return served;
}

describe("a route that waits", () => {
  beforeEach(() => void vi.useFakeTimers({ toFake: ["performance", "setTimeout", "clearTimeout"] }));

  function pool(size, milliseconds) {
    const freeAt = Array.from({ length: size }, () => 0);
    return () => {
      freeAt.sort((a, b) => a - b);
      freeAt[0] = Math.max(freeAt[0], performance.now()) + milliseconds();
      return sleep(freeAt[0] - performance.now());
    };
  }

  /** Uniform in [0, 1), and the same each time. */
  const seeded =
    (state = 1) =>
    () =>
      (state = (state * 48_271) % 2_147_483_647) / 2_147_483_647;

  /** Sends requests at a steady rate, waits for them all, and gives what became of each. */
  async function load(fetch, rate, seconds) {
    const outcomes = [];
    let sent = 0;
    for (let tick = 1; tick <= seconds * 100; tick++) {
      for (; sent < (rate * tick) / 100; sent++) {
        const sentAt = performance.now();
        void fetch("/").then(({ status }) =>
          outcomes.push(status === 503 ? "refused" : performance.now() - sentAt > 1000 ? "late" : "in time"),
        );
      }
      await vi.advanceTimersByTimeAsync(10);
    }
    await vi.runAllTimersAsync();
    expect(outcomes).toHaveLength(sent);
    return outcomes;
  }

  test.each([
    [1, 50],
    [2, 50],
    [5, 100],
    [10, 250],
  ])(
    "a pool of %i at %i ms keeps most of its capacity under ten times the load, and then recovers",
    async (size, each) => {
      const random = seeded();
      const { fetch } = await guarded(pool(size, () => each * (0.5 + random())));
      const capacity = (size * 1000) / each;
      const outcomes = await load(fetch, 10 * capacity, 4);
      expect(count(outcomes, "in time")).toBeGreaterThan(0.6 * capacity * 4);
      expect(new Set(await load(fetch, capacity / 2, 2))).toEqual(new Set(["in time"]));
    },
  );

  test("a pool that twenty routes share is guarded too, and a slow route beside them is left alone", async () => {
    const handler = pool(5, () => 100);
    const routes = Array.from({ length: 20 }, (_, at) => route({ method: "GET", path: `/${at}`, handler }));
    const report = route({ method: "GET", path: "/report", handler: () => sleep(1500) });
    const { app, fetch } = serve({ middleware: [shedLoad()], routes: [...routes, report] });
    await app.start();
    await load(() => fetch("/report"), 1, 1);
    const random = seeded();
    const reports: Promise<Response>[] = [];
    const send = () => {
      if (random() < 0.01) reports.push(fetch("/report"));
      return fetch(`/${Math.floor(random() * 20)}`);
    };
    expect(count(await load(send, 500, 4), "in time")).toBeGreaterThan(0.6 * 50 * 4);
    expect(new Set((await Promise.all(reports)).map(({ status }) => status))).toEqual(new Set([204]));
  });

  test("answers from a cache, and quick refusals, do not hide the queue", async () => {
    const query = pool(5, () => 100);
    let [calls, queries] = [0, 0];
    const { fetch } = await guarded(async () => {
      if (++calls % 3 === 0) return "cached";
      if (calls % 3 === 1) return sleep(5).then(() => Promise.reject(new ResponseStatusError(404)));
      queries++;
      return query();
    });
    const outcomes = await load(fetch, 600, 3);
    expect(queries).toBeGreaterThan(120);
    expect(count(outcomes, "late")).toBeLessThan(queries / 4);
  });

  test.each([
    ["always takes 3 s", () => 3000],
    ["takes from 1 to 10 s", (random) => 1000 + 9000 * random()],
    ["is as often quick as a long poll", (random) => (random() < 0.5 ? 5000 : 10)],
    ["has a long tail", (random) => -800 * Math.log(random())],
  ])("nothing is refused on a route with no queue that %s", async (_, time) => {
    const random = seeded();
    const { fetch } = await guarded(() => sleep(time(random)));
    expect(count(await load(fetch, 50, 15), "refused")).toBe(0);
  });

  test("a burst that a pool clears in time is served whole", async () => {
    const { fetch } = await guarded(pool(10, () => 20));
    const answers = Promise.all(Array.from({ length: 200 }, () => fetch("/")));
    await vi.advanceTimersByTimeAsync(500);
    expect(
      count(
        (await answers).map(({ status }) => status),
        204,
      ),
    ).toBe(200);
  });

  test("a route that has become slower for good is learnt anew", async () => {
    let time = 50;
    const { fetch } = await guarded(() => sleep(time));
    await load(fetch, 50, 1);
    time = 2000;
    expect((await load(fetch, 50, 12)).slice(-200)).not.toContain("refused");
  });

  test("maxInFlight refuses at once, spares the probes, and frees a place however the request ends", async () => {
    const { call, errors } = await guarded(() => sleep(100).then(() => Promise.reject(new Error("broken"))), {
      maxInFlight: 2,
    });
    for (let round = 0; round < 2; round++) {
      const admitted = [call("/"), call("/")];
      const { status, headers } = await call("/");
      expect([status, headers.get("retry-after")]).toEqual([503, "1"]);
      expect([(await call("/livez")).status, (await call("/readyz")).status]).toEqual([200, 200]);
      await vi.advanceTimersByTimeAsync(100);
      expect((await Promise.all(admitted)).map((answer) => answer.status)).toEqual([500, 500]);
    }
    expect(errors.map(({ message }) => message)).toEqual(Array(4).fill("broken"));
  });

  test("a request that hangs gives up its place after a minute", async () => {
    const { call } = await guarded(({ query }) => (query.hang ? new Promise(() => {}) : "done"), { maxInFlight: 1 });
    void call("/?hang=1");
    expect((await call("/")).status).toBe(503);
    vi.advanceTimersByTime(60_000);
    expect((await call("/")).status).toBe(200);
  });

  test("a stream holds no place once it has begun", async () => {
    const { fetch } = await guarded(async () => ResponseEntity.ok().body(new ReadableStream()), { maxInFlight: 1 });
    expect([(await fetch("/")).status, (await fetch("/")).status]).toEqual([200, 200]);
  });
});

describe("a route that computes", () => {
  beforeEach(() => void vi.useFakeTimers({ toFake: ["performance"] }));

  const computing = (milliseconds) => () => void vi.advanceTimersByTime(milliseconds);

  /** Gives the way to send requests down one new connection, all at once, for their statuses. */
  async function start(handler) {
    const { server, close } = await listen((await guarded(handler)).app, { port: 0 });
    onTestFinished(close);
    return async (...paths) => {
      const socket = connect(server.address().port, "127.0.0.1");
      const last = (at) => (at === paths.length - 1 ? "Connection: close\r\n" : "");
      socket.write(paths.map((path, at) => `GET ${path} HTTP/1.1\r\nHost: a\r\n${last(at)}\r\n`).join(""));
      await once(socket, "connect");
      return [...(await text(socket)).matchAll(/HTTP\/1\.1 (\d+)/g)].map(([, status]) => Number(status));
    };
  }

  test("requests that are read together are served for maxDelay, and probes always", async () => {
    const send = await start(computing(20));
    const statuses = await send(...Array(60).fill("/"), "/livez", "/readyz");
    expect(statuses).toEqual([...Array(26).fill(204), ...Array(34).fill(503), 200, 200]);
    // While the overload lasts, for a tenth of that.
    expect(count(await send(...Array(60).fill("/")), 204)).toBe(3);
    vi.advanceTimersByTime(1000);
    expect(await send(...Array(20).fill("/"))).toEqual(Array(20).fill(204));
  });

  test("connections that wait to be accepted count, though each turn of the loop is short", async () => {
    const send = await start(computing(20));
    const statuses = (await Promise.all(Array.from({ length: 80 }, () => send("/")))).flat();
    expect([count(statuses, 204), count(statuses, 503)]).toEqual([26, 54]);
  });

  test("a queue that never empties is still served in part", async () => {
    const send = await start(computing(20));
    const statuses = await send(...Array(600).fill("/"));
    expect(statuses.slice(26, 26 + 512)).toEqual(Array(512).fill(503));
    expect(statuses[26 + 512]).toBe(204);
  });

  test("a few slow requests are no overload, nor are many that follow each other", async () => {
    const send = await start(computing(700));
    expect(await send(...Array(6).fill("/"))).toEqual(Array(6).fill(204));
    for (let sent = 0; sent < 20; sent++) expect(await send("/")).toEqual([204]);
  });

  test("nor are a test's calls, between which the loop need not turn", async () => {
    const { fetch } = await guarded(computing(100));
    for (let sent = 0; sent < 30; sent++) expect((await fetch("/")).status).toBe(204);
  });
});

test.each([
  [{ maxLag: 1 }, /not "maxLag"/],
  [{ maxDelay: 0 }, /maxDelay is a number of milliseconds above 0, or Infinity, not 0/],
  [{ maxDelay: "500" }, /maxDelay .* not "500"/],
  [{ maxInFlight: Number.NaN }, /maxInFlight .* not NaN/],
  [{ retryAfter: 0.5 }, /retryAfter is a whole number of seconds/],
])("shedLoad refuses %o", (options, message) => {
  expect(() => shedLoad(options)).toThrow(message);
});
