import { once } from "node:events";
import type { AddressInfo } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { Container, Injectable } from "@di-http/core";
import * as adapter from "@di-http/express";
import { contextOf, Controller, createApp, GET, route, StartupError, type App, type HttpRequest } from "@di-http/http";
import express, { type Express } from "express";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { onExpress4 } from "../../../test/support/express4.js";
import { dial, eventually, gate, head } from "../../../test/support/wire.js";

const { listen, toExpress } = adapter;
const express4 = await onExpress4();
const ask = async (url: string, init?: RequestInit) => (await fetch(url, init)).json();
const LARGE = 32 << 20;

/** An app that writes down the life of its services. `/held` answers once the test releases it. */
function createShop(container = new Container()) {
  const events: string[] = [];
  const { opened, open } = gate();
  const connect = vi.fn(async () => ({ id: events.push("pool opened") }));
  container
    .registerFactory("pool", connect, { dispose: () => void events.push("pool closed") })
    .registerFactory("transaction", () => ({}), {
      lifetime: "scoped",
      dispose: () => sleep(5).then(() => void events.push("scope disposed")),
    });

  @Controller({ deps: ["pool"], container })
  class Shop {
    constructor(readonly pool: unknown) {}

    @GET() home() {
      return "home";
    }
    @GET("/large") large() {
      return new Uint8Array(LARGE);
    }
    @GET("/who") who(request: HttpRequest) {
      const { ip, url } = contextOf(request);
      return { ip, url };
    }
    @GET("/held") async held(request: HttpRequest) {
      const { scope, signal } = contextOf(request);
      scope.resolve("transaction");
      events.push("request");
      await Promise.race([opened, once(signal, "abort")]);
      return "held";
    }
    @GET("/background") background(request: HttpRequest) {
      contextOf(request).waitUntil(opened.then(() => events.push("work done")));
      return "queued";
    }
    [Symbol.dispose]() {
      events.push("controller disposed");
    }
  }
  return { app: createApp({ controllers: [Shop] }), events, connect, release: open };
}

const DISPOSED = ["controller disposed", "pool closed"];

async function opened(starting: Promise<adapter.Listening>) {
  const listening = await starting;
  onTestFinished(() => listening.close().catch(() => {}));
  return { ...listening, port: (listening.server.address() as AddressInfo).port };
}

const pairs = [
  { version: 5, express, adapter },
  { version: 4, ...express4 },
];

describe.each(
  pairs.flatMap(({ version, express, adapter }) => [
    { name: `an app, on Express ${version}`, adapter, target: (app: App): App | Express => app },
    {
      name: `an Express ${version} app`,
      adapter,
      target: (app: App) => express().use(express.Router().use(adapter.toExpress(app))),
    },
  ]),
)("listen with $name", ({ adapter, target }) => {
  const serve = (app: App, options?: adapter.ListenOptions) =>
    opened(adapter.listen(target(app), { port: 0, signals: false, ...options }));

  test("starts the app before it serves, on a free port of the loopback address", async () => {
    const { app, events } = createShop();
    const { url, port } = await serve(app);
    expect([url, events]).toEqual([`http://127.0.0.1:${port}`, ["pool opened"]]);
    expect(await ask(url)).toBe("home");
  });

  test("rejects on a port in use, and closes what it had opened", async () => {
    const { port } = await serve(createShop().app);
    const { app, events } = createShop();
    await expect(serve(app, { port })).rejects.toMatchObject({ code: "EADDRINUSE", port });
    expect(events).toEqual(["pool opened", ...DISPOSED]);
    expect(await ask((await serve(app)).url)).toBe("home");
  });

  test("rejects with a factory's failure, and can be called again", async () => {
    const { app, connect } = createShop();
    connect.mockRejectedValueOnce(new Error("The database is down."));
    await expect(serve(app)).rejects.toThrow("The database is down.");
    expect(await ask((await serve(app)).url)).toBe("home");
  });

  test("rejects with a wiring fault", async () => {
    @Controller({ deps: ["absent"] })
    class Broken {
      constructor(readonly absent: unknown) {}
      @GET() get() {}
    }
    await expect(serve(createApp({ controllers: [Broken], container: new Container() }))).rejects.toThrow(StartupError);
  });

  test("close() stops accepting, finishes a request in flight, then disposes dependants first", async () => {
    const { app, events, release } = createShop();
    const { port, server, close } = await serve(app);
    const wire = dial(port, head("GET /held"));
    await eventually(() => expect(events).toContain("request"));
    const closing = close();
    expect(server.listening).toBe(false);
    setTimeout(release, 50);

    expect(await wire.closed).toMatch(/200 OK.*Connection: close.*"held"$/s);
    await Promise.all([closing, close()]);
    expect(events).toEqual(["pool opened", "request", "scope disposed", ...DISPOSED]);
  });

  test("close() waits for background work", async () => {
    const { app, events, release } = createShop();
    const { url, close } = await serve(app);
    expect(await ask(`${url}/background`)).toBe("queued");
    setTimeout(release, 100);
    await close();
    expect(events).toEqual(["pool opened", "work done", ...DISPOSED]);
  });

  test("close() does not wait for connections that are idle or were never used", async () => {
    const { port, server, close } = await serve(createShop().app, { deadline: Infinity });
    server.keepAliveTimeout = 0;
    const [unused, idle] = [dial(port), dial(port, head("GET /"))];
    await eventually(() => expect(idle.text()).toContain("home"));
    await close();
    expect(await Promise.all([unused.closed, idle.closed])).toEqual(["", expect.stringContaining("keep-alive")]);
  });

  test("close() answers a request that had only begun to arrive", async () => {
    const { port, server, close } = await serve(createShop().app);
    const request = head("GET /");
    const wire = dial(port, request.slice(0, 10));
    const [socket] = await once(server, "connection");
    await eventually(() => expect(socket.bytesRead).toBe(10));
    void close();
    await sleep(60);
    wire.socket.write(request.slice(10));
    expect(await wire.closed).toMatch(/Connection: close.*"home"$/s);
  });

  test("close() lets a slow reader have all of a large answer", async () => {
    const { url, close } = await serve(createShop().app);
    const response = await fetch(`${url}/large`);
    void close();
    await sleep(60);
    expect((await response.arrayBuffer()).byteLength).toBe(LARGE);
  });

  test("at the deadline a request is cut off, and its scope still goes before the singletons", async () => {
    const { app, events } = createShop();
    const { port, close } = await serve(app, { deadline: 30 });
    const wire = dial(port, head("GET /held"));
    await eventually(() => expect(events).toContain("request"));
    await close();
    expect(await wire.closed).toBe("");
    expect(events).toEqual(["pool opened", "request", "scope disposed", ...DISPOSED]);
  });

  test("believes forwarded headers only with trustProxy", async () => {
    const headers = { "x-forwarded-for": "192.0.2.1, 192.0.2.2", "x-forwarded-proto": "https" };
    const [direct, proxied] = [await serve(createShop().app), await serve(createShop().app, { trustProxy: 1 })];
    expect(await ask(`${direct.url}/who`, { headers })).toEqual({ ip: "127.0.0.1", url: `${direct.url}/who` });
    expect(await ask(`${proxied.url}/who`, { headers })).toEqual({
      ip: "192.0.2.2",
      url: `https://127.0.0.1:${proxied.port}/who`,
    });
    const odd = await ask(`${proxied.url}/who`, { headers: { "x-forwarded-proto": "no protocol" } });
    expect(odd).toMatchObject({ url: `${proxied.url}/who` });
  });
});

describe.each(pairs)("listen with an Express $version app", ({ express, adapter }) => {
  test("finishes Express's own routes, and disposes an app in a sub-app", async () => {
    const { app, events } = createShop();
    const entered = gate();
    const outer = express()
      .use("/shop", express().use(adapter.toExpress(app)))
      .get("/plain", (_request, response) => {
        entered.open();
        setTimeout(() => response.json("plain"), 60);
      });
    const { url, close } = await opened(adapter.listen(outer, { port: 0, signals: false }));
    expect(await ask(`${url}/shop`)).toBe("home");
    const answer = ask(`${url}/plain`);
    await entered.opened;
    await close();
    expect([await answer, events]).toEqual(["plain", ["pool opened", ...DISPOSED]]);
  });
});

describe("listen", () => {
  test.each([-1, 65536, 1.5, NaN, "", "http", "80a"])("refuses the port %s", async (port) => {
    await expect(listen(createShop().app, { port })).rejects.toThrow("A port is a whole number from 0 to 65535");
  });

  test.each([-1, NaN])("refuses the deadline %d", async (deadline) => {
    await expect(listen(createShop().app, { port: 0, deadline })).rejects.toThrow("A deadline is a number");
  });

  test("takes a port as text, and an empty host for the default", async () => {
    const { server } = await opened(listen(createShop().app, { port: "0", host: "" }));
    expect(server.address()).toMatchObject({ address: "127.0.0.1" });
  });

  test("closes with `await using`, and leaves no signal listener behind", async () => {
    const { app, events } = createShop();
    const counts = () => ["SIGTERM", "SIGINT"].map((signal) => process.listenerCount(signal));
    const before = counts();
    {
      await using listening = await listen(app, { port: 0 });
      expect(await ask(listening.url)).toBe("home");
      expect(counts()).toEqual(before.map((count) => count + 1));
    }
    expect([counts(), events]).toEqual([before, ["pool opened", ...DISPOSED]]);
  });

  test("close() disposes every app, and rejects with the failure of one", async () => {
    const [broken, sound] = [createShop(), createShop()];
    broken.app.container.registerFactory("pool", () => ({}), { dispose: () => Promise.reject(new Error("Stuck.")) });
    const { close } = await opened(listen(express().use(toExpress(broken.app), toExpress(sound.app)), { port: 0 }));
    await expect(close()).rejects.toThrow("Stuck.");
    expect(sound.events).toEqual(["pool opened", ...DISPOSED]);
  });

  test("an app on two ports is disposed with the last of them", async () => {
    const { app, events } = createShop();
    const [first, second] = [await opened(listen(app, { port: 0 })), await opened(listen(app, { port: 0 }))];
    await expect(listen(app, { port: first.port })).rejects.toMatchObject({ code: "EADDRINUSE" });
    await first.close();
    expect([await ask(second.url), events]).toEqual(["home", ["pool opened"]]);
    await second.close();
    expect(events).toEqual(["pool opened", ...DISPOSED]);
  });

  test("two apps on one container keep their own routes, and share a singleton until both have closed", async () => {
    let disposals = 0;
    @Injectable()
    class Counter {
      count = 0;
      next() {
        return ++this.count;
      }
      [Symbol.dispose]() {
        disposals++;
      }
    }
    const serve = (path: string) =>
      opened(listen(createApp({ routes: [route({ method: "GET", path, handler: [Counter, "next"] })] }), { port: 0 }));
    const [a, b] = [await serve("/a"), await serve("/b")];
    expect([await ask(`${a.url}/a`), await ask(`${a.url}/b`)]).toMatchObject([1, { status: 404 }]);
    await a.close();
    expect([await ask(`${b.url}/b`), disposals]).toEqual([2, 0]);
    await b.close();
    expect(disposals).toBe(1);
  });
});
