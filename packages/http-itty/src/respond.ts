import { isChunks, type Chunks, type Reply } from "@di-http/http/adapter";
import { JSON_HEADERS, type MaybePromise, type Upgrade } from "@di-http/http/internal";
import type { FetchExchange } from "./exchange.js";

/** `Response` reads pairs faster than a record. */
const JSON_PAIRS = Object.entries(JSON_HEADERS);

/** Quicker still, but only for a `Response` that is known to copy them. That of Hono's Node server would share them. */
let jsonHeaders: Headers | undefined;

function keepAlive(work: Promise<unknown> | undefined, { native }: FetchExchange): void {
  if (work) native.ctx?.waitUntil?.(work);
}

/** Pulls a chunk only when the host wants one, and ends the exchange however the stream ends. */
function streamOf(chunks: Chunks, exchange: FetchExchange): ReadableStream<Uint8Array> {
  let end!: (cleanUp?: Promise<unknown>) => void;
  keepAlive(
    new Promise((resolve) => (end = resolve)).then(() => exchange.finish()),
    exchange,
  );
  const cancel = (): void => end(chunks.cancel());
  if (exchange.signal.aborted) cancel();
  else exchange.signal.addEventListener("abort", () => queueMicrotask(cancel));

  return new ReadableStream(
    {
      async pull(controller) {
        const { done, value } = await chunks.read();
        if (!done) return controller.enqueue(value!);
        end();
        controller.close();
      },
      cancel,
    },
    { highWaterMark: 0 },
  );
}

function initOf({ status, headers }: Reply, exchange: FetchExchange): ResponseInit & { encodeBody?: "manual" } {
  if (headers === JSON_HEADERS)
    return { status, headers: exchange.isOnWorkerdOrBun ? (jsonHeaders ??= new Headers(JSON_PAIRS)) : JSON_PAIRS };
  return {
    status,
    headers: Object.entries(headers).flatMap(([name, values]) =>
      [values].flat().map((value): [string, string] => [name, value]),
    ),
    // Or Workers would compress again a body that says it is compressed.
    encodeBody: headers["content-encoding"] ? "manual" : undefined,
  };
}

declare const FixedLengthStream: (new (length: number) => TransformStream<Uint8Array, Uint8Array>) | undefined;

/** Workers ignore `Content-Length`, and take a stream's length from this kind of stream alone. */
function sized(stream: ReadableStream<Uint8Array>, { headers }: Reply): ReadableStream<Uint8Array> {
  const length = String(headers["content-length"]);
  return /^\d{1,15}$/.test(length) && typeof FixedLengthStream === "function"
    ? stream.pipeThrough(new FixedLengthStream(Number(length)))
    : stream;
}

/** Turns a reply into a `Response`. */
export function respond(reply: Reply, exchange: FetchExchange): MaybePromise<Response> {
  const { body, upgrade } = reply;
  if (typeof upgrade === "function")
    return (upgrade as Upgrade)(exchange, reply).then((outcome) => respond(outcome, exchange));
  if (isChunks(body)) return new Response(sized(streamOf(body, exchange), reply), initOf(reply, exchange));
  keepAlive(exchange.finish(), exchange);
  return (upgrade as Response | undefined) ?? new Response(body as BodyInit | undefined, initOf(reply, exchange));
}
