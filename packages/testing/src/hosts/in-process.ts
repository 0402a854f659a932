// An adapter of its own, so that an app for Express or Lambda can be tested without installing the one for Workers.
import type { HttpRequest } from "@di-http/http";
import { Exchange, isChunks, readBody, type Chunks, type Content, type Dispatcher } from "@di-http/http/adapter";
import { headersOf, type Host } from "./host.js";

class TestExchange extends Exchange {
  readonly url: URL;
  readonly ip = "127.0.0.1";
  /** As on a Worker. */
  readonly native: { request: Request; env: unknown; ctx: Pick<Exchange, "waitUntil"> };

  constructor(dispatcher: Dispatcher, request: Request, env: unknown) {
    const url = new URL(request.url);
    super(dispatcher, request.method, url.pathname, url.search.slice(1));
    this.url = url;
    this.native = { request, env, ctx: { waitUntil: (work) => this.waitUntil(work) } };
    request.signal.addEventListener("abort", () => this.abort());
  }

  header(name: string): string | undefined {
    return this.native.request.headers.get(name) ?? undefined;
  }

  headers(): HttpRequest["headers"] {
    return Object.fromEntries(this.native.request.headers);
  }

  protected read(limit: number): Content | Promise<Content> {
    const chunks = this.readChunks();
    return chunks ? readBody(chunks, limit) : "";
  }

  protected override readChunks(): Chunks | undefined {
    return this.native.request.body?.getReader();
  }
}

/** The run ends when the stream does, or when its reader or the test's end cuts it off. */
function streamOf(chunks: Chunks, exchange: Exchange): ReadableStream<Uint8Array> {
  let hasEnded = false;
  const cutOff = async (): Promise<void> => {
    if (hasEnded) return;
    hasEnded = true;
    await chunks.cancel();
    void exchange.finish();
  };

  const start = (controller: ReadableStreamDefaultController): void => {
    const { signal } = exchange;
    const onAbort = (): void => {
      if (hasEnded) return;
      controller.error(signal.reason);
      // Later, since cancelling the chunks is itself a way to abort the signal.
      queueMicrotask(() => void cutOff());
    };
    if (signal.aborted) onAbort();
    else signal.addEventListener("abort", onAbort);
  };
  const pull = async (controller: ReadableStreamDefaultController<Uint8Array>): Promise<void> => {
    const { done, value } = await chunks.read().catch((error: unknown) => {
      void cutOff();
      throw error;
    });
    if (hasEnded) return;
    if (!done) return controller.enqueue(value!);
    hasEnded = true;
    void exchange.finish();
    controller.close();
  };
  return new ReadableStream({ start, pull, cancel: cutOff }, { highWaterMark: 0 });
}

export function inProcess(dispatcher: Dispatcher, env: unknown): Host {
  return {
    async send(request, mark) {
      mark(request);
      const exchange = new TestExchange(dispatcher, request, env);
      const { status, headers, body } = await dispatcher.dispatch(exchange);
      const init = { status, headers: headersOf(headers) };
      if (isChunks(body)) return new Response(streamOf(body, exchange), init);
      void exchange.finish();
      if (status === 101) throw new Error("fetch cannot open a WebSocket. Serve the app with listen() for that.");
      return new Response(body as Uint8Array<ArrayBuffer> | string | undefined, init);
    },
  };
}
