import { warnOfTypos } from "@di-http/core/internal";
import type { App } from "@di-http/http";
import { connect, isChunks, type Chunks, type Reply } from "@di-http/http/adapter";
import type { Upgrade } from "@di-http/http/internal";
import type { LambdaContext, LambdaEvent } from "./event.js";
import { LambdaExchange } from "./exchange.js";
import type { LambdaOptions } from "./handler.js";
import { headOf, type Head } from "./result.js";
import { baseOf } from "./target.js";

/** The part of Lambda's writable stream that is used here. */
interface ResponseStream {
  write(chunk: string | Uint8Array): boolean;
  end(): unknown;
  on(event: "drain" | "finish" | "close" | "error", listener: () => void): unknown;
}

/** A Lambda handler that writes its answer to a stream. */
export type StreamingLambdaHandler = (event: unknown, stream: ResponseStream, context?: unknown) => Promise<void>;

/** The `awslambda` global of Lambda's Node.js runtime. */
interface Runtime {
  streamifyResponse?(handler: StreamingLambdaHandler): StreamingLambdaHandler;
  HttpResponseStream: { from(stream: ResponseStream, head: Head): ResponseStream };
}

/** Lambda's stream, with waits that end when it closes. */
class Outlet {
  closed = false;
  /** It closed before the whole response was written. */
  isCutOff = false;
  /** Settles when the stream has finished, closed or failed. */
  readonly ended: Promise<void>;
  #wake: (() => void) | undefined;

  constructor(stream: ResponseStream, exchange: LambdaExchange) {
    this.ended = new Promise((resolve) => {
      const end = (): void => {
        this.closed = true;
        this.#wake?.();
        resolve();
      };
      const cutOff = (): void => {
        this.isCutOff ||= !this.closed;
        if (this.isCutOff) exchange.abort();
        end();
      };
      stream.on("finish", end);
      stream.on("close", cutOff);
      stream.on("error", cutOff);
    });
    stream.on("drain", () => this.#wake?.());
  }

  drained(): Promise<void> {
    return new Promise((resolve) => (this.closed ? resolve() : (this.#wake = resolve)));
  }
}

async function pump(chunks: Chunks, stream: ResponseStream, outlet: Outlet): Promise<void> {
  while (!outlet.closed) {
    const { done, value } = await chunks.read();
    if (done || outlet.closed) return;
    if (!stream.write(value!)) await outlet.drained();
  }
}

async function send(body: Reply["body"], stream: ResponseStream, outlet: Outlet): Promise<void> {
  // The status and headers go out with the first write, and are lost if there is none.
  if (!outlet.closed) stream.write(isChunks(body) ? "" : (body ?? ""));
  // A source may be waiting for something that never comes, so the stream's end does not wait for it.
  if (isChunks(body)) await Promise.race([pump(body, stream, outlet), outlet.ended]);
  if (!outlet.closed) stream.end();
  await outlet.ended;
}

/**
 * Like `toLambda`, but sends a body as it is produced. For a Function URL in `RESPONSE_STREAM` mode, or a REST API
 * in `STREAM` mode.
 *
 * @example
 * export const handler = toStreamingLambda(app);
 */
export function toStreamingLambda(app: App, options: LambdaOptions = {}): StreamingLambdaHandler {
  warnOfTypos("toStreamingLambda", options, "basePath");
  const dispatcher = connect(app);
  const base = baseOf(options.basePath);
  const runtime = (globalThis as { awslambda?: Runtime }).awslambda;
  // Failing only when called lets tests and tools import the entry file anywhere.
  if (!runtime?.streamifyResponse) {
    const message =
      "toStreamingLambda needs the awslambda global of Lambda's Node.js runtime. Elsewhere, use toLambda.";
    return () => Promise.reject(new Error(message));
  }

  return runtime.streamifyResponse(async (event, bare, context) => {
    // Before Node 24, Lambda would hold the invocation open for as long as any timer or pool lives.
    if (context) Object.assign(context, { callbackWaitsForEmptyEventLoop: false });
    const exchange = new LambdaExchange(dispatcher, event as LambdaEvent, context as LambdaContext | undefined, base);
    const outlet = new Outlet(bare, exchange);
    let reply = await dispatcher.dispatch(exchange);
    if (typeof reply.upgrade === "function") reply = await (reply.upgrade as Upgrade)(exchange, reply);
    try {
      await send(reply.body, runtime.HttpResponseStream.from(bare, headOf(reply, exchange)), outlet);
    } catch (cause) {
      outlet.isCutOff = true;
      // The runtime marks the response as failed when the handler throws. Ending the stream would pass half a body off
      // as whole, and destroying it would end the process.
      throw new Error("The response failed after it had begun.", { cause });
    } finally {
      if (isChunks(reply.body) && outlet.isCutOff) await reply.body.cancel();
      await exchange.finish();
    }
  });
}
