import type { OutgoingHttpHeaders, ServerResponse } from "node:http";
import { isChunks, JSON_HEADERS, type Chunks, type Reply } from "@di-http/http/internal";
import type { ExpressExchange } from "./exchange.js";
import { discardRest } from "./read.js";

/** Cookies and `Vary` add to what earlier middleware has set; any other header replaces it. */
export function setHeaders(response: ServerResponse, headers: Reply["headers"]): void {
  for (const name in headers) {
    const value = headers[name]!;
    const earlier = response.getHeader(name);
    if (earlier === undefined) response.setHeader(name, value);
    else if (name === "set-cookie") response.appendHeader(name, value);
    else
      response.setHeader(
        name,
        name === "vary" ? [...new Set([earlier, value].join().split(/\s*,\s*/))].join(", ") : value,
      );
  }
}

/** Writes chunks as fast as the client reads them. */
async function pump(chunks: Chunks, response: ServerResponse, exchange: ExpressExchange): Promise<void> {
  let wake: (() => void) | undefined;
  // One lasting listener: compression moves `drain` listeners to its own stream, where `once` cannot remove them.
  response.on("drain", () => wake?.());
  response.on("close", () => {
    wake?.();
    if (!response.writableEnded) void chunks.cancel().then(() => exchange.end());
  });
  response.flushHeaders();

  try {
    for (let next = await chunks.read(); !response.destroyed; next = await chunks.read()) {
      if (next.done) {
        response.end();
        // Under compression or a session, `end` takes effect later.
        return exchange.end();
      }
      if (!response.write(next.value)) await new Promise<void>((resolve) => (wake = resolve));
      if (response.destroyed) return;
    }
  } catch {
    // Already logged. Cutting the connection is the only way left to tell the client.
    response.destroy();
  }
}

/** Sends a reply and ends the exchange. */
export function send({ status, headers, body }: Reply, exchange: ExpressExchange): void {
  const { response } = exchange;
  if (response.headersSent || response.destroyed) {
    if (isChunks(body)) exchange.waitUntil(body.cancel());
    if (response.headersSent) exchange.status = response.statusCode;
    if (!exchange.answered && status >= 400 && !response.writableEnded) response.destroy();
    return exchange.endWithResponse();
  }
  if (exchange.host?.closing) response.shouldKeepAlive = false;
  if (status === 413) discardRest(exchange.request);
  // A handler that was given the response may have set a status on it before returning a plain value.
  if (status === 200 && exchange.route?.needsExpress) status = exchange.status = response.statusCode;

  if (headers === JSON_HEADERS) {
    const head: OutgoingHttpHeaders = {
      "content-type": JSON_HEADERS["content-type"],
      "content-length": Buffer.byteLength(body as string),
    };
    response.writeHead(status, head).end(body);
    return exchange.end();
  }
  response.statusCode = status;
  setHeaders(response, headers);
  if (isChunks(body)) return void pump(body, response, exchange);
  if (body !== undefined) response.setHeader("content-length", Buffer.byteLength(body));
  response.end(body);
  exchange.end();
}
