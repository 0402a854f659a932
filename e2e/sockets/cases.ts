import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { expect, vi } from "vitest";
import { WebSocket } from "ws";
import { connect, refusal } from "../../test/support/socket.js";
import type { Host } from "./hosts.js";

type Options = Parameters<typeof connect>[1];

export function driverOf(url: string, host: Host) {
  const tagged = (path: string) => {
    const tag = randomUUID();
    const journal = async () => (await (await fetch(`${url}/journal/${tag}`)).json()) as string[];
    /** Everything that happened to the request, once its scope has been disposed. */
    const ending = async () => {
      await vi.waitFor(async () => expect(await journal()).toContain("disposed"), { timeout: 8000 });
      return journal();
    };
    return { tag, address: `${url}${path}${path.includes("?") ? "&" : "?"}tag=${tag}`, journal, ending };
  };
  return {
    url,
    host,
    tagged,
    open: async (path: string, options?: Options) => {
      const request = tagged(path);
      return { ...request, ...(await connect(request.address, options)) };
    },
    refused: async (path: string, options?: Options) => {
      const request = tagged(path);
      return { ...request, ...(await refusal(request.address, options)) };
    },
  };
}

type Case = (driver: ReturnType<typeof driverOf>) => Promise<void>;

const said = (text: string) => JSON.stringify({ text, at: "2030-01-02T03:04:05.000Z", amount: "9007199254740993" });
const like = (pattern: RegExp) => expect.stringMatching(pattern);

/** Sends one message, which must close the socket with `code`, and gives the reason and the journal. */
async function closedBy({ open }: Parameters<Case>[0], path: string, message: string | Buffer, code: number) {
  const client = await open(path);
  client.ws.send(message);
  const closed = await client.closed;
  expect(closed.code).toBe(code);
  expect(client.received).toEqual([]);
  return { reason: closed.reason, journal: await client.ending() };
}

const HANDSHAKES: Record<string, Case> = {
  async "middleware answers 401 before the upgrade"({ open, refused }) {
    const { status, body } = await refused("/private");
    expect([status, JSON.parse(body).title]).toEqual([401, "Unauthorized"]);
    (await open("/private", { headers: { "x-ticket": "valid" } })).ws.close();
  },
  async "validation answers 400 before the upgrade"({ refused }) {
    expect(await refused("/rooms/seven")).toMatchObject({ status: 400, body: like(/params/) });
  },
  async "a request that is no upgrade gets 426"({ url }) {
    const response = await fetch(`${url}/echo`);
    expect(response.status).toBe(426);
    expect(response.headers.get("sec-websocket-version")).toBe("13");
    expect(await response.json()).toMatchObject({ detail: like(/is a WebSocket/) });
  },
  async "a handshake for an ordinary route, or for none, gets its ordinary answer"({ refused }) {
    expect(await refused("/journal/none")).toMatchObject({ status: 200, body: "[]" });
    expect(await refused("/nowhere")).toMatchObject({ status: 404 });
  },
  async "a foreign origin gets 403, and its scope is disposed"({ url, refused }) {
    for (const origin of ["https://evil.example", "null", "http://127.0.0.1:1", `${url}.evil.example`]) {
      const answer = await refused("/echo", { origin });
      expect(answer.status).toBe(403);
      expect(await answer.ending()).toEqual(["disposed"]);
    }
    expect((await refused("/shared", { origin: "https://friend.example.evil.example" })).status).toBe(403);
  },
  async "the server's own origin and the listed ones connect"({ url, open }) {
    for (const origin of [url, "https://friend.example", "https://a.preview.example"])
      (await open("/shared", { origin })).ws.close();
  },
  async "what middleware adds is on the 101, and on a refusal"({ open, refused }) {
    const { ws, headers } = await open("/stamped");
    ws.close();
    expect(headers).toMatchObject({ "x-stamp": "seen", "set-cookie": [like(/^a=1/), like(/^b=2/)] });
    expect((await refused("/stamped", { origin: "https://evil.example" })).headers["x-stamp"]).toBe("seen");
  },
  async "the server chooses among the client's subprotocols"({ open, refused }) {
    const [agreed, none] = [await open("/protocols", { protocols: ["v0", "v1", "v2"] }), await open("/protocols")];
    expect([agreed.ws.protocol, await agreed.next(), await none.next()]).toEqual(["v2", "v2", "undefined"]);
    for (const { ws } of [agreed, none]) ws.close();
    expect(await refused("/protocols", { protocols: ["v0"] })).toMatchObject({ status: 400, body: like(/v2, v1/) });
  },
};

const MESSAGES: Record<string, Case> = {
  async "text and bytes come back as they went"({ open }) {
    const { ws, take } = await open("/echo");
    const messages = ["héllo 🌍", "", Buffer.from([0, 255, 128]), Buffer.alloc(0), Buffer.alloc(1024 * 1024, 7)];
    for (const message of messages) ws.send(message);
    const hex = (message: string | Buffer) => (typeof message === "string" ? message : [message.toString("hex")]);
    expect((await take(messages.length)).map(hex)).toEqual(messages.map(hex));
    ws.close();
  },
  async "schemas give dates and bigints, and strip what they do not declare"({ open }) {
    const { ws, next } = await open("/rooms/2");
    ws.send(said("hi"));
    const heard = { text: "hi", year: 2030, at: "2030-01-02T03:04:05.000Z", amount: "9007199254740995" };
    expect(JSON.parse(String(await next()))).toEqual(heard);
    ws.close();
  },
  async "messages wait for an async open and for each other"({ open }) {
    const { ws, take } = await open("/slow");
    for (const message of ["40", "0", "20", "1"]) ws.send(message);
    expect(await take(5)).toEqual(["open", "40", "0", "20", "1"]);
    ws.close();
  },
  async "async schemas keep the order both ways, and close comes last"({ open }) {
    const { ws, closed, received } = await open("/async-schemas");
    for (const message of ["40", "1", "20", "0"]) ws.send(message);
    expect((await closed).code).toBe(4000);
    expect(received).toEqual(["40", "1", "20", "0"]);
  },
  async "handlers have the request and its scope for as long as the socket is open"({ open }) {
    const { ws, take, journal } = await open("/orders", { headers: { "x-name": "first" } });
    await sleep(50);
    for (const order of ["who", "header", "signal"]) ws.send(order);
    expect(await take(3)).toEqual(["true", "first /orders", "false"]);
    expect(await journal()).toEqual([]);
    ws.close();
  },
};

const ENDINGS: Record<string, Case> = {
  async "the client closes: what it sent is handled first"({ open }) {
    const { ws, closed, ending } = await open("/slow");
    for (const message of ["20", "1"]) ws.send(message);
    ws.close(4002, "done");
    expect((await closed).code).toBe(4002);
    expect(await ending()).toEqual(["20", "1", "close 4002 done", "disposed"]);
  },
  async "the connection breaks: 1006, and a handler that waits on the signal ends"({ open }) {
    const { ws, next, ending } = await open("/orders");
    ws.send("signal");
    ws.send("wait");
    await next();
    ws.terminate();
    expect(await ending()).toEqual([like(/^close 1006/), "disposed"]);
  },
  async "the client leaves before the upgrade"({ tagged }) {
    const { address, journal, ending } = tagged("/late");
    const ws = new WebSocket(address).on("error", () => {});
    await vi.waitFor(async () => expect(await journal()).toContain("asked"), { interval: 10, timeout: 8000 });
    ws.terminate();
    // A host may learn of it only once it has upgraded.
    expect((await ending()).join()).toMatch(/^asked,(open,close,)?disposed$/);
  },
  async "the server closes: 1000, or its own code with as much of the reason as fits"(driver) {
    expect((await closedBy(driver, "/orders", "bye", 1000)).journal).toEqual(["close 1000", "disposed"]);
    expect((await closedBy(driver, "/orders", "custom", 4001)).reason).toBe("é".repeat(61));
  },
  async "a message that fails its schema: 1007, with the cause"(driver) {
    const faults = [
      ['{"text":1}', /^text: /],
      ["{", /not valid JSON/],
      ["[".repeat(1000), /nested deeper/],
      [Buffer.from(said("hi")), /is bytes/],
    ] as const;
    for (const [message, cause] of faults) {
      const ending = await closedBy(driver, "/rooms/1", message, 1007);
      expect(ending).toEqual({ reason: like(cause), journal: [like(/^close 1007/), "disposed"] });
    }
  },
  async "a message over the limit, counted in bytes: 1009"(driver) {
    const tooLarge = [
      ["/small", "é".repeat(6)],
      ["/small", Buffer.alloc(11)],
      ["/echo", "a".repeat(1024 * 1024 + 1)],
    ] as const;
    for (const [path, message] of tooLarge)
      expect((await closedBy(driver, path, message, 1009)).journal).toEqual([like(/^close 1009/), "disposed"]);
    const { ws, next } = await driver.open("/small");
    ws.send("é".repeat(5));
    expect(await next()).toBe("é".repeat(5));
    ws.close();
  },
  async "a throw, a rejection or a send that fails its schema: 1011, logged and not told"(driver) {
    const faults = [
      ["/orders", "throw", /^error: .*JSON/],
      ["/orders", "reject", /^error: rejected/],
      ["/orders?failing=1", "signal", /^error: no room/],
      ["/rooms/1", said("misfit"), /^error: .*does not fit.*year/],
    ] as const;
    for (const [path, message, error] of faults) {
      const journal = [like(error), "close 1011 Internal error", "disposed"];
      expect(await closedBy(driver, path, message, 1011)).toEqual({ reason: "Internal error", journal });
    }
  },
  async "a socket that another closes keeps its own scope"({ open }) {
    const [victim, closer] = [await open("/rivals"), await open("/rivals")];
    closer.ws.send(victim.tag);
    expect(await victim.ending()).toEqual(["send in own", "abort in own", "close in own", "disposed"]);
    closer.ws.terminate();
    expect(await closer.ending()).toEqual(["abort in own", "close in own", "disposed"]);
  },
  async "a close handler that fails is logged, and the scope is still disposed"({ open }) {
    const { ws, ending } = await open("/failing-close");
    ws.close();
    expect(await ending()).toEqual(["error: in close", "disposed"]);
  },
};

const BOUNDS: Record<string, Case> = {
  async "a client that answers no ping is dropped"({ open }) {
    const [dead, alive] = [await open("/heartbeat", { autoPong: false }), await open("/heartbeat")];
    expect(await dead.ending()).toEqual([like(/^close 1006/), "disposed"]);
    await sleep(600);
    alive.ws.send("still here");
    expect(await alive.next()).toBe("still here");
    for (const { ws } of [dead, alive]) ws.terminate();
  },
  async "a client that never reads is dropped"({ open }) {
    const { ws, ending } = await open("/firehose");
    ws.pause();
    expect(await ending()).toEqual([like(/^close 1008 .*did not read/), "disposed"]);
    ws.terminate();
  },
  async "a client that outruns the handler is held back, or else closed"({ open, host }) {
    const { ws, next, closed, ending } = await open("/stalled");
    const count = host.pauses ? 300 : 20;
    for (let sent = 0; sent < count; sent++) ws.send(Buffer.alloc(100_000));
    ws.send("end");
    if (!host.pauses) {
      // The close code may be lost to a client that is still sending.
      await closed;
      return expect(await ending()).toEqual([like(/^close 1008 .*faster/), "disposed"]);
    }
    await sleep(200);
    expect(ws.bufferedAmount).toBeGreaterThan(1_000_000);
    expect(await next()).toBe("300");
    ws.close();
  },
};

export const CASES = { ...HANDSHAKES, ...MESSAGES, ...ENDINGS, ...BOUNDS };
