// A request of any host as a web `Request`. On Node the first one loads all of `fetch`, which only apps that mount pay for.
import { CONTEXT } from "../pipeline/context.js";
import type { Exchange } from "../pipeline/exchange.js";
import { bytesOf } from "../protocol/content.js";
import { ResponseStatusError } from "../protocol/errors.js";
import { cutShort, tooLarge } from "../request/bytes.js";
import { Inflow, pulledStream } from "../request/stream.js";
import { ignore } from "../maybe-promise.js";

type Body = ReadableStream<Uint8Array> | Uint8Array | undefined;

/** The body as it was sent: a stream, unless the host has it whole or middleware has read it. */
async function bodyOf(exchange: Exchange, limit: number): Promise<Body> {
  const length = Number(exchange.header("content-length"));
  if (length === 0 || exchange.method === "GET" || exchange.method === "HEAD") return undefined;
  if (length > limit) throw tooLarge(limit);
  if (exchange.adoptParsedBody())
    throw new Error("Other middleware has parsed the body that a mounted handler needs. Put the app before it.");

  const handedOver = Promise.reject(new Error("A mounted handler has the body. Read it before calling next()."));
  handedOver.catch(ignore);
  const chunks = exchange.takeChunks(handedOver);
  if (!chunks) {
    const bytes = bytesOf(await exchange.content(limit));
    return bytes.length ? bytes : undefined;
  }
  const inflow = new Inflow(chunks, limit, length || 0);
  const { signal } = exchange;
  if (signal.aborted) inflow.fail(cutShort());
  else signal.addEventListener("abort", () => inflow.fail(cutShort()));
  exchange.onEnd(() => inflow.fail(new Error("The response has ended, so the rest of the body cannot be read.")));
  return pulledStream(
    () => inflow.read(),
    () => inflow.fail(new Error("The body's stream was cancelled.")),
  );
}

/** As middleware has left them. */
function headersOf(exchange: Exchange): Headers {
  const headers = new Headers();
  for (const [name, values] of Object.entries(exchange.request.headers)) {
    // HTTP/2 lists the method and the path among the headers.
    if (values === undefined || name.startsWith(":")) continue;
    try {
      for (const value of [values].flat()) headers.append(name, value);
    } catch {
      throw new ResponseStatusError(400, `The header "${name}" has a character that a header cannot hold.`);
    }
  }
  return headers;
}

/** A `.` or `..` segment, or a backslash. A URL resolves these, and would then name a path that has other rules. */
const UNRESOLVED = /\/(?:\.|%2e){1,2}(?:\/|$)|[\\\t\n\r]/i;

async function build(exchange: Exchange, limit: number): Promise<Request> {
  const { method, url, signal } = exchange;
  if (/^(connect|trace|track)$/i.test(method)) throw new ResponseStatusError(501, `${method} is not supported.`);
  if (UNRESOLVED.test(exchange.path))
    throw new ResponseStatusError(400, 'The path has a "." or ".." segment, or a backslash.');
  const own = (exchange.native as { request?: Partial<Request> & { cf?: unknown } } | undefined)?.request;
  // Bun and Deno upgrade only the very request that they made.
  if (own?.clone && method === "GET" && exchange.header("upgrade")) return own as Request;

  const body = await bodyOf(exchange, limit);
  const headers = headersOf(exchange);
  // `express.raw()` may have inflated it.
  if (body instanceof Uint8Array && headers.has("content-length")) headers.set("content-length", `${body.length}`);
  // `manual`, as on a host's own requests, has a handler that forwards this one hand redirects back to the client.
  const init = { method, headers, body, signal, redirect: "manual", duplex: "half", cf: own?.cf };
  return new Request(url, init as RequestInit);
}

/** The exchange's request, with its whole URL and its unread body. `contextOf` takes it. */
export async function webRequestOf(exchange: Exchange, limit: number): Promise<Request> {
  const request = await build(exchange, limit);
  // Node's `Request` follows a signal only while something else holds the request.
  exchange.onEnd(() => request);
  return Object.assign(request, { [CONTEXT]: exchange });
}
