import { bytesOf, type Chunks } from "../protocol/content.js";
import { ResponseStatusError } from "../protocol/errors.js";
import { MULTIPART } from "../protocol/media-type.js";
import { cutShort, tooLarge } from "../request/bytes.js";
import { streamParts } from "../request/multipart-stream.js";
import { Inflow, pulledStream } from "../request/stream.js";
import { limitOf, type BodyDefinition } from "../route/definition.js";
import { ignore } from "../maybe-promise.js";
import type { Exchange } from "./exchange.js";

/** For a host that has the body whole, or a body that middleware has read already. */
function asOneChunk(exchange: Exchange, limit: number): Chunks {
  let isGiven = false;
  return {
    async read() {
      if (isGiven) return { done: true };
      isGiven = true;
      const value = bytesOf(await exchange.content(limit));
      return { done: !value.length, value };
    },
    cancel: async () => undefined,
  };
}

function notKept(): Promise<never> {
  const refusal = Promise.reject(new Error("The body is being streamed, so it cannot be read whole as well."));
  refusal.catch(ignore);
  return refusal;
}

function openInflow(exchange: Exchange, limit: number): Inflow {
  const encoding = exchange.header("content-encoding");
  // `DecompressionStream` has no back-pressure on some hosts, so a few bytes could fill their memory.
  if (encoding && encoding !== "identity")
    throw new ResponseStatusError(415, `This route does not take the Content-Encoding "${encoding}". Send it plain.`);
  const length = Number(exchange.header("content-length")) || 0;
  if (length > limit) throw tooLarge(limit);
  if (exchange.adoptParsedBody())
    throw new Error("Other middleware has parsed the body, so it cannot be streamed. Mount this route before it.");

  const chunks = exchange.takeChunks(notKept());
  const inflow = chunks ? new Inflow(chunks, limit, length) : new Inflow(asOneChunk(exchange, limit), limit, 0);
  const { signal } = exchange;
  if (signal.aborted) inflow.fail(cutShort());
  else signal.addEventListener("abort", () => inflow.fail(cutShort()));
  exchange.onEnd(() => inflow.fail(new Error("The response has ended, so the rest of the body cannot be read.")));
  return inflow;
}

/** What a handler under `@RequestStream` gets as its `body`. */
export function openStreamedBody(exchange: Exchange, body: BodyDefinition, contentType: string): unknown {
  const { limits } = exchange.settings;
  const inflow = openInflow(exchange, limitOf(body, limits));
  if (body.type === MULTIPART) return streamParts(inflow, contentType, limits.parts);
  return pulledStream(
    () => inflow.read(),
    () => inflow.fail(new Error("The body's stream was cancelled.")),
  );
}
