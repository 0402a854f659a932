import { ResponseStatusError } from "@di-http/http";
import { isChunks, type Chunks, type Content, type Reply } from "@di-http/http/adapter";
import { problemOf, type Upgrade } from "@di-http/http/internal";
import type { LambdaExchange } from "./exchange.js";
import { resultOf, type LambdaResult } from "./result.js";

const MB = 1024 * 1024;
const limitOf = ({ source }: LambdaExchange): number => (source === "alb" ? MB : 6 * MB);

/** JSON spends at most six bytes on a character, so a body shorter than this fits any source with room for headers. */
const SURELY_FITS = MB / 8;

function failure(error: unknown, exchange: LambdaExchange): LambdaResult {
  const reply = exchange.toReply(problemOf(error));
  return resultOf(reply, reply.body as Content | undefined, exchange);
}

/** Past its limit, AWS would answer 502 and say nothing of the route. */
function oversized(exchange: LambdaExchange): LambdaResult {
  const limit = `limit of ${limitOf(exchange) / MB} MB (${limitOf(exchange)} bytes)`;
  const message = `The response is larger than ${exchange.source === "alb" ? "the load balancer's" : "Lambda's"} ${limit}.`;
  exchange.report(new RangeError(`${message} Redirect to stored content, or use toStreamingLambda on a Function URL.`));
  return failure(new ResponseStatusError(500, message), exchange);
}

function checked(result: LambdaResult, exchange: LambdaExchange): LambdaResult {
  const fits = result.body.length < SURELY_FITS || Buffer.byteLength(JSON.stringify(result)) <= limitOf(exchange);
  return fits ? result : oversized(exchange);
}

async function gather(reply: Reply, chunks: Chunks, exchange: LambdaExchange): Promise<LambdaResult> {
  const parts: Uint8Array[] = [];
  let size = 0;
  try {
    for (let next = await chunks.read(); !next.done; next = await chunks.read()) {
      if ((size += next.value!.length) > limitOf(exchange)) {
        await chunks.cancel();
        return oversized(exchange);
      }
      parts.push(next.value!);
    }
  } catch (error) {
    // The stream has logged it. Nothing is sent yet, so the client can get an error in place of half a body.
    return failure(error, exchange);
  }
  return checked(resultOf(reply, Buffer.concat(parts), exchange), exchange);
}

/** A reply as one result that is within its source's size limit. A stream is read to its end. Never rejects. */
export function buffer(reply: Reply, exchange: LambdaExchange): LambdaResult | Promise<LambdaResult> {
  const { body, upgrade } = reply;
  if (typeof upgrade === "function")
    return (upgrade as Upgrade)(exchange, reply).then((refusal) => buffer(refusal, exchange));
  return isChunks(body) ? gather(reply, body, exchange) : checked(resultOf(reply, body, exchange), exchange);
}
