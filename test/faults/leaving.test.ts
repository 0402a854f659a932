import { Readable } from "node:stream";
import { setTimeout as sleep } from "node:timers/promises";
import { Middleware, MiddlewareClass, Sapling } from "@di-http/express";
import { contextOf, Controller, GET, POST, ResponseEntity, sse, type HttpRequest } from "@di-http/http";
import express, { type NextFunction, type Request, type Response } from "express";
import { describe, expect, test } from "vitest";
import { dial, eventually, gate, head } from "../support/wire.js";
import { Books } from "./books.js";
import { nodeHosts, streamingHosts, underExpress, worker } from "./hosts.js";

const JSON_TYPE = "Content-Type: application/json";

/** Resolves once a number has stopped growing. */
async function plateau(read: () => number): Promise<number> {
  for (let before = -1; before !== read(); await sleep(40)) before = read();
  return read();
}

describe.each(nodeHosts)("a client that leaves, on $name", (host) => {
  test.each([
    ["with a length", head("POST /", JSON_TYPE, "Content-Length: 100") + "123"],
    ["in chunks", head("POST /", JSON_TYPE, "Transfer-Encoding: chunked") + "3\r\n123\r\n"],
  ])("half of an upload %s never reaches the handler", async (_, sent) => {
    const books = new Books();
    const bodies: unknown[] = [];
    @Controller()
    class Uploads {
      @POST() take({ body }: HttpRequest) {
        bodies.push(body);
      }
    }
    const { port } = await host.serve(Uploads, books, { middleware: [books.leasing] });
    const { socket } = dial(port, sent);
    await eventually(() => expect(books.leases).toHaveLength(1));
    socket.destroy();

    await books.balance(1);
    expect([bodies, books.logged]).toEqual([[], []]);
  });

  test("the handler is told, and keeps its scope until it returns", async () => {
    const books = new Books();
    const { opened, open } = gate();
    let signal: AbortSignal | undefined;
    @Controller()
    class Slow {
      @GET() async get(request: HttpRequest) {
        books.lease(request);
        ({ signal } = contextOf(request));
        await opened;
        signal.throwIfAborted();
      }
    }
    const { socket } = dial((await host.serve(Slow, books)).port, head("GET /"));
    await eventually(() => expect(signal?.aborted).toBe(false));
    socket.destroy();
    await eventually(() => expect(signal!.aborted).toBe(true));
    expect(books.leases).toEqual([{ disposals: 0 }]);
    open();
    await books.balance(1);
  });

  test("a stream that is returned after it has gone is released", async () => {
    const books = new Books();
    const stream = new Readable({ read() {} });
    @Controller()
    class Late {
      @GET() async get(request: HttpRequest) {
        books.lease(request);
        await new Promise((resolve) => contextOf(request).signal.addEventListener("abort", resolve));
        return stream;
      }
    }
    const { socket } = dial((await host.serve(Late, books)).port, head("GET /"));
    await eventually(() => expect(books.leases).toHaveLength(1));
    socket.destroy();
    await books.balance(1);
    expect(stream.destroyed).toBe(true);
  });

  test("pipelined requests that never got their turn are ended too", async () => {
    const books = new Books();
    const streams: Readable[] = [];
    @Controller()
    class Queued {
      @GET("/stream") stream(request: HttpRequest) {
        books.lease(request);
        return streams[streams.push(new Readable({ read() {} })) - 1];
      }
      @GET("/own") own(request: Request, _response: Response) {
        books.lease(request);
      }
    }
    const { port } = await host.serve(Queued, books);
    const { socket } = dial(port, (head("GET /stream") + head("GET /own")).repeat(10));
    await eventually(() => expect(books.leases).toHaveLength(20));
    socket.destroy();
    await books.balance(20);
    expect(streams.map(({ destroyed }) => destroyed)).toEqual(Array(10).fill(true));
  });

  test("a handler that pipes to Express's response keeps its scope until then", async () => {
    const books = new Books();
    @Controller()
    class Own {
      @GET() get(request: Request, response: Response) {
        books.lease(request);
        response.write("first");
      }
    }
    const wire = dial((await host.serve(Own, books)).port, head("GET /"));
    await eventually(() => expect(wire.text()).toContain("first"));
    expect(books.leases).toEqual([{ disposals: 0 }]);
    wire.socket.destroy();
    await books.balance(1);
  });
});

test("an upload that breaks off on fetch is a 400", async () => {
  const books = new Books();
  @Controller()
  class Uploads {
    @POST() take() {}
  }
  const { fetch } = await worker.serve(Uploads, books, { middleware: [books.leasing] });
  const body = new ReadableStream({
    start: (controller) => controller.enqueue(Buffer.from("123")),
    pull: (controller) => controller.error(new Error("Connection lost")),
  });
  const response = await fetch("/", { method: "POST", headers: { "content-type": "application/json" }, body });
  expect(await response.json()).toMatchObject({ status: 400, detail: "The body ended before it was complete." });
  await books.balance(1);
});

test("behind Sapling middleware, a route keeps the scope they share when its client leaves", async () => {
  const books = new Books();
  const { opened, open } = gate();
  let signal: AbortSignal | undefined;
  @MiddlewareClass()
  class Leasing {
    @Middleware() lease(request: Request, _response: Response, next: NextFunction) {
      books.lease(request);
      next();
    }
  }
  @Controller()
  class Slow {
    @GET() async get(request: HttpRequest) {
      ({ signal } = contextOf(request));
      await opened;
      books.lease(request);
    }
  }
  Sapling.configure({ container: books.container });
  const { port } = await underExpress(express().use(Sapling.resolve(Leasing), Sapling.resolve(Slow)));
  const { socket } = dial(port, head("GET /"));
  await eventually(() => expect(signal).toBeDefined());
  socket.destroy();
  await eventually(() => expect(signal!.aborted).toBe(true));
  expect(books.leases).toEqual([{ disposals: 0 }]);
  open();
  await books.balance(1);
});

describe.each(streamingHosts)("a streamed response, on $name", (host) => {
  async function serve(books: Books, produce: (request: HttpRequest) => unknown) {
    @Controller()
    class Streams {
      @GET() get(request: HttpRequest) {
        books.lease(request);
        return produce(request);
      }
    }
    return (await host.serve(Streams, books)).fetch;
  }

  test("a generator cleans up, with its scope still open, when the client leaves", async () => {
    const books = new Books();
    let disposalsAtCleanUp: number | undefined;
    const fetch = await serve(books, async function* () {
      try {
        for (;;) yield "x".repeat(1000);
      } finally {
        disposalsAtCleanUp = books.leases[0]!.disposals;
      }
    });
    const reader = (await fetch("/")).body!.getReader();
    await reader.read();
    await reader.cancel();
    await books.balance(1);
    expect([disposalsAtCleanUp, books.logged]).toEqual([0, []]);
  });

  test("events that wait for ever do not keep the scope of a client that has left", async () => {
    const books = new Books();
    async function* events() {
      yield "first";
      await new Promise(() => {});
    }
    const reader = (await (await serve(books, () => sse(events())))("/")).body!.getReader();
    while (!(await reader.read()).value!.length);
    await reader.cancel();
    await books.balance(1);
  });

  test("a slow reader holds the producer back, and then gets every byte", async () => {
    const books = new Books();
    const chunk = new Uint8Array(1 << 16);
    let total = 10_000;
    let produced = 0;
    const fetch = await serve(books, async function* () {
      for (; produced < total; produced++) yield chunk;
    });
    const response = await fetch("/");
    // The buffers on the way hold a few megabytes of these 650.
    expect(await plateau(() => produced)).toBeLessThan(1000);
    expect(books.leases).toEqual([{ disposals: 0 }]);

    total = produced + 50;
    expect((await response.arrayBuffer()).byteLength).toBe(total * chunk.length);
    await books.balance(1);
  });

  test.each([new Error("The disk failed."), undefined])("one that fails with %s is cut off", async (thrown) => {
    const books = new Books();
    const { opened, open } = gate();
    const fetch = await serve(books, async function* () {
      yield "half";
      await opened;
      throw thrown;
    });
    const response = await fetch("/");
    open();
    expect(await response.text().catch(() => "cut off")).toBe("cut off");
    await books.balance(1);
    expect(books.logged).toEqual([thrown]);
  });

  if (nodeHosts.includes(host))
    test.each([2, 8])("four bytes declared as %i are cut off", async (length) => {
      const books = new Books();
      const fetch = await serve(books, () => new ResponseEntity(Readable.from(["four"]), { "Content-Length": length }));
      await expect(fetch("/").then((response) => response.text())).rejects.toThrow(TypeError);
      await books.balance(1);
      expect(String(books.logged)).toContain(`the ${length} bytes that its Content-Length declares`);
    });
});
