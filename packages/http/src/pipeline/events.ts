import { alternativesOf, shapeOf, type Schema } from "@di-http/schema/internal";
import { isEntity, type ResponseEntity } from "../response/entity.js";
import { ENCODED, type EventStream } from "../response/sse.js";
import { after, once, type MaybePromise } from "../maybe-promise.js";
import type { Exchange } from "./exchange.js";
import { compileResultCheck } from "./output.js";
import type { Settings } from "./settings.js";
import type { Step } from "./step.js";

/** Text that a client would take for JSON, or whose carriage returns the format would lose. */
function needsQuotes(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return text.includes("\r");
  }
}

/**
 * Wraps a contract's handler so that, should it give `sse()`, each event's data is held to `schema` and written as the
 * client reads it: text as it is where the schema takes nothing else, and otherwise so that no value passes for another.
 */
export function compileEvents(schema: Schema | undefined, settings: Settings, handler: Step): Step {
  const check = once(() => schema && compileResultCheck({ schema, status: 200 }, undefined, settings));
  const isAllText = once(
    () =>
      !!schema &&
      alternativesOf([shapeOf(schema, "output")]).every(({ kind }) => kind === "string" || kind === "wrapper"),
  );
  const write = (data: unknown): string => {
    if (typeof data === "string" && (isAllText() || !(settings.serializer || needsQuotes(data)))) return data;
    return (settings.serializer ?? JSON).stringify(data) ?? "";
  };
  const encodeEvents = (result: unknown, exchange: Exchange): unknown => {
    const body = isEntity(result) && result.getBody();
    if (!(body instanceof Object && ENCODED in body)) return result;
    const encode = (data: unknown): MaybePromise<string> => after(check() ? check()!(data, exchange) : data, write);
    return (result as ResponseEntity).body((body as EventStream)[ENCODED](encode));
  };
  return (exchange) => after(handler(exchange), encodeEvents, exchange);
}
