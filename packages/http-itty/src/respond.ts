import { isChunks, type Chunks, type Reply } from "@di-http/http/internal";
import type { FetchExchange } from "./exchange.js";

function finish(exchange: FetchExchange): void {
  const work = exchange.finish();
  if (work) exchange.native.ctx?.waitUntil?.(work);
}

/** Pulls a chunk only when the host wants one, and ends the exchange however the stream ends. */
function streamOf(chunks: Chunks, exchange: FetchExchange): ReadableStream<Uint8Array> {
  let end!: (cleanUp?: Promise<unknown>) => void;
  exchange.waitUntil(new Promise((resolve) => (end = resolve)));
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

/** Turns a reply into a `Response`. */
export function respond({ status, headers, body, upgrade }: Reply, exchange: FetchExchange): Response {
  const content = (isChunks(body) ? streamOf(body, exchange) : body) as BodyInit | undefined;
  const init: ResponseInit & { encodeBody?: "manual" } = { status, headers: headers as HeadersInit };
  if (Object.values(headers).some(Array.isArray)) {
    init.headers = Object.entries(headers).flatMap(([name, values]) =>
      [values].flat().map((value): [string, string] => [name, value]),
    );
  }
  // Or Workers would compress again a body that says it is compressed.
  if (headers["content-encoding"]) init.encodeBody = "manual";
  finish(exchange);
  return (upgrade as Response | undefined) ?? new Response(content, init);
}
