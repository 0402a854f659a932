// The limits that take many sockets, or a clock, to reach.
import { Container, Injectable } from "@di-http/core";
import { listen } from "@di-http/express";
import { contextOf, createApp, LOGGER, route } from "@di-http/http";
import { webSocket } from "@di-http/http/websocket";
import * as v from "valibot";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { connect } from "../../../test/support/socket.js";

const MIB = 1024 * 1024;
const never = () => new Promise(() => {});
const until = (check) => vi.waitFor(check, { timeout: 10_000 });

async function serve(optionsOf) {
  const journal = [];
  @Injectable({ lifetime: "scoped" })
  class Lease {
    [Symbol.dispose]() {
      journal.push("disposed");
    }
  }
  const logger = { info() {}, error: (error) => journal.push(error.message) };
  const handler = (request) => {
    contextOf(request).scope.resolve(Lease);
    return webSocket(optionsOf(journal, contextOf(request)));
  };
  const container = new Container().registerValue(LOGGER, logger);
  const app = createApp({ container, routes: [route({ method: "GET", handler })] });
  const { url, close } = await listen(app, { port: 0, signals: false });
  onTestFinished(close);
  return { url, journal };
}

describe("what all sockets hold together", () => {
  async function room(size, options = {}) {
    const sockets = [];
    const { url, journal } = await serve((journal) => ({
      open: (socket) => sockets.push(socket),
      close: (_, { code }) => journal.push(code),
      ...options,
    }));
    const clients = [];
    while (clients.length < size) clients.push(await connect(url));
    onTestFinished(() => clients.forEach(({ ws }) => ws.terminate()));
    const held = () => sockets.reduce((sum, socket) => sum + socket.bufferedAmount, 0);
    return { sockets, clients, held, closes: () => journal.filter((entry) => entry !== "disposed") };
  }
  const chunk = new Uint8Array(MIB / 4);

  test("stays within 64 MiB, and a client that reads is spared", async () => {
    const { sockets, clients, held, closes } = await room(21);
    const reader = clients.pop();
    for (const { ws } of clients) ws.pause();
    let most = 0;
    for (let round = 0; round < 60; round++) {
      for (const socket of sockets) socket.send(chunk);
      most = Math.max(most, held());
      expect(await reader.next()).toHaveLength(chunk.length);
    }
    expect(most).toBeGreaterThan(50 * MIB);
    expect(most).toBeLessThanOrEqual(64 * MIB + sockets.length * chunk.length);
    expect(new Set(closes())).toEqual(new Set([1008]));
  });

  test("counts one large message only once its client has had time to read it", async () => {
    const { sockets, clients, held, closes } = await room(12);
    for (const { ws } of clients) ws.pause();
    const large = new Uint8Array(15 * MIB);
    for (const socket of sockets) socket.send(large);
    expect(held()).toBeGreaterThan(100 * MIB);
    await until(() => expect(held()).toBeLessThanOrEqual(64 * MIB));
    expect(closes()).toContain(1008);
  });

  test("may be more with a larger backlog", async () => {
    const { sockets, clients, held } = await room(3, { backlog: 64 * MIB });
    for (const { ws } of clients) ws.pause();
    for (let round = 0; round < 200; round++) for (const socket of sockets) socket.send(chunk);
    expect(held()).toBeGreaterThan(120 * MIB);
  });
});

describe("a closed socket", () => {
  /** Sends messages and closes. From then on the clock is the test's. */
  async function leave(optionsOf, messages = ["1", "2"]) {
    let signal;
    const { url, journal } = await serve((journal, context) => {
      ({ signal } = context);
      return { close: () => journal.push("close"), ...optionsOf(journal, context) };
    });
    const { ws } = await connect(url);
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    onTestFinished(() => void vi.useRealTimers());
    for (const message of messages) ws.send(message);
    ws.close();
    await new Promise((resolve) => signal.addEventListener("abort", resolve));
    return journal;
  }
  const late = (subject) => expect.stringMatching(new RegExp(`${subject}.* did not finish within 10000 ms`));
  const Endless = v.pipeAsync(v.string(), v.checkAsync(never));

  test.each([
    ["message", { message: never }, [late("message handler"), "close"]],
    ["open", { open: never }, [late("open"), "close"]],
    ["close", { close: never }, [late("close handler")]],
    ["sends", { sends: Endless, open: (socket) => socket.send("a") }, [late("schema"), "close"]],
  ])("is disposed though its %s hangs", async (_, options, entries) => {
    const journal = await leave(() => options);
    await vi.advanceTimersByTimeAsync(9900);
    expect(journal).toEqual([]);
    await vi.advanceTimersByTimeAsync(200);
    expect(journal).toEqual([...entries, "disposed"]);
  });

  const takes = (delay) => new Promise((resolve) => setTimeout(resolve, delay));

  test("gives each waiting message its own ten seconds", async () => {
    const journal = await leave((journal) => ({ message: (_, text) => takes(9000).then(() => journal.push(text)) }));
    await vi.advanceTimersByTimeAsync(20_000);
    expect(journal).toEqual(["1", "2", "close", "disposed"]);
  });

  test("handles nothing more when a handler that it gave up on returns", async () => {
    const journal = await leave((journal) => ({ message: (_, text) => takes(15_000).then(() => journal.push(text)) }));
    await vi.advanceTimersByTimeAsync(60_000);
    expect(journal).toEqual([expect.stringContaining("are dropped"), "close", "disposed", "1"]);
  });

  test("keeps its scope for work that was given to waitUntil", async () => {
    const optionsOf = (journal, { waitUntil }) => ({
      message: () => waitUntil(takes(50_000).then(() => journal.push("saved"))),
    });
    const journal = await leave(optionsOf, ["1"]);
    await vi.advanceTimersByTimeAsync(60_000);
    expect(journal).toEqual(["close", "saved", "disposed"]);
  });
});

test("a client that leaves while its socket is not being read is noticed by the pings", async () => {
  let signal;
  const { url } = await serve((_, context) => {
    ({ signal } = context);
    return {
      heartbeat: 200,
      message: () => new Promise((resolve) => (signal.aborted ? resolve() : signal.addEventListener("abort", resolve))),
    };
  });
  const { ws } = await connect(url);
  for (let count = 0; count < 8; count++) await new Promise((sent) => ws.send(Buffer.alloc(60_000), sent));
  ws.terminate();
  await until(() => expect(signal.aborted).toBe(true));
});
