import type { OutgoingHttpHeaders, ServerResponse } from "node:http";
import { isChunks, type Chunks, type Reply } from "@di-http/http/adapter";
import { ignore, isPending, JSON_HEADERS, mediaTypeOf, type MaybePromise, type Upgrade } from "@di-http/http/internal";
import { isClosed, onClose } from "./client.js";
import type { ExpressExchange } from "./exchange.js";
import { forbidTransform, setHeaders } from "./headers.js";
import { discardRest } from "./read.js";

/** A length that is wrong would hang the client, or spill into the next response on its connection. */
function wrongLength(declared: number): Error {
  return new Error(`The streamed body does not have the ${declared} bytes that its Content-Length declares.`);
}

/** An event stream has no end to wait for, and its client will reconnect. One that answers a POST cannot be resumed. */
function endOnShutdown({ host, method, response }: ExpressExchange, end: () => void): void {
  if (!host || method !== "GET") return;
  if (mediaTypeOf(String(response.getHeader("content-type"))) !== "text/event-stream") return;
  if (host.closing) return end();
  host.eventStreams.add(end);
  onClose(response, () => host.eventStreams.delete(end));
}

/** Writes chunks as fast as the client reads them. */
async function pump(chunks: Chunks, response: ServerResponse, exchange: ExpressExchange): Promise<void> {
  const declared = Number(response.getHeader("content-length"));
  const cutOff = (): void => void chunks.cancel().then(() => exchange.end());
  let isWhole = false;
  let isDismissed = false;
  let wake: (() => void) | undefined;
  // One lasting listener: compression moves `drain` listeners to its own stream, where `once` cannot remove them.
  // A quick client drains within the same turn of the event loop, which would then serve nobody else.
  response.on("drain", () => wake && setImmediate(wake));
  onClose(response, () => {
    wake?.();
    if (!isWhole) cutOff();
  });

  try {
    response.flushHeaders();
    endOnShutdown(exchange, () => {
      isDismissed = true;
      // A client that has stopped reading would never get to the end.
      if (response.writableNeedDrain) response.destroy();
      else response.end();
    });
    for (let size = 0; !isDismissed && !isClosed(response);) {
      // A failure of the source is logged already.
      const next = await chunks.read().catch(ignore);
      if (!next || isDismissed || isClosed(response) || response.writableEnded) break;
      if (next.done ? size < declared : (size += next.value!.length) > declared) throw wrongLength(declared);
      if (next.done) {
        response.end();
        // Under compression or a session, `end` takes effect later.
        isWhole = true;
        return exchange.end();
      }
      if (!response.write(next.value)) await new Promise<void>((resolve) => (wake = resolve));
    }
  } catch (error) {
    exchange.report(error);
  }
  // Cutting the connection is the only way left to tell the client.
  if (!isDismissed && !response.writableEnded) response.destroy();
  cutOff();
}

function upgrade(reply: Reply, exchange: ExpressExchange): void {
  void (reply.upgrade as Upgrade)(exchange, reply).then((outcome) =>
    outcome.status === 101 ? exchange.end() : deliver(outcome, exchange),
  );
}

/** Sends a reply and ends the exchange. */
function send(reply: Reply, exchange: ExpressExchange): void {
  const { headers, body } = reply;
  let { status } = reply;
  const { response } = exchange;
  if (response.headersSent || isClosed(response)) {
    if (isChunks(body)) exchange.waitUntil(body.cancel());
    if (response.headersSent) exchange.status = response.statusCode;
    // A handler that began its own answer and then failed leaves one that nobody will finish.
    const isAbandoned = !exchange.answered && (status >= 400 || exchange.route?.needsExpress);
    if (isAbandoned && !response.writableEnded) response.destroy();
    return exchange.endWithResponse();
  }
  if (typeof reply.upgrade === "function") return upgrade(reply, exchange);
  if (exchange.host?.closing) response.shouldKeepAlive = false;
  if (status === 413) discardRest(exchange.request);
  // A handler that was given the response may have set a status on it before returning a plain value.
  if (status === 200 && exchange.route?.needsExpress) status = exchange.status = response.statusCode;

  // One call is quicker than setting each header, but would replace the cookies and `Vary` of earlier middleware.
  if (typeof body === "string" && (headers === JSON_HEADERS || !(exchange.next || response.getHeaderNames().length))) {
    const head: OutgoingHttpHeaders = {};
    for (const name in headers) head[name] = headers[name];
    head["content-length"] = Buffer.byteLength(body);
    response.writeHead(status, head).end(body);
    return exchange.end();
  }
  response.statusCode = status;
  setHeaders(response, headers);
  if (status === 206) forbidTransform(response);
  if (isChunks(body)) return void pump(body, response, exchange);
  if (body !== undefined) response.setHeader("content-length", Buffer.byteLength(body));
  response.end(body);
  exchange.end();
}

/** For what no error handler can answer, such as another middleware's hook that throws during the send. The process lives. */
export function abandon(error: unknown, exchange: ExpressExchange): void {
  exchange.report(error);
  exchange.response.destroy();
  exchange.end();
}

/** Sends an app's reply when it is ready, or hands the request on to Express. */
export function deliver(reply: MaybePromise<Reply | undefined>, exchange: ExpressExchange): void {
  exchange.hold();
  if (isPending(reply)) {
    return void reply.then(
      (ready) => deliver(ready, exchange),
      (error) => abandon(error, exchange),
    );
  }
  try {
    if (!exchange.passOn(reply)) send(reply!, exchange);
  } catch (error) {
    abandon(error, exchange);
  }
}
