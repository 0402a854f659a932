import { warnOfTypos } from "@di-http/core/internal";
import type { Source } from "../protocol/content.js";
import type { MaybePromise } from "../maybe-promise.js";
import { ResponseEntity } from "./entity.js";
import { isStream } from "./result.js";
import { sourceOf } from "./stream.js";

/** A field that is `null` is left out, as is a `retry` that is negative or not finite. */
export interface ServerSentEvent {
  /** Text is sent as it is, and anything else as JSON. */
  data: unknown;
  event?: string | null;
  id?: string | number | null;
  /** How long the client waits before it reconnects, in milliseconds. Rounded down. */
  retry?: number | null;
}

export interface SseOptions {
  /** Sends a comment after this many milliseconds of silence, so that proxies keep the connection open. */
  keepAlive?: number;
}

/** Writes one event's data. */
type Encode = (data: unknown) => MaybePromise<string>;

export const ENCODED: unique symbol = Symbol.for("di-http.events");

/** The body of an `sse()`. */
export interface EventStream {
  getReader(): Source;
  /** The same events, with their data written another way. */
  [ENCODED](encode: Encode): EventStream;
}

const FIELDS = ["event", "id", "retry"] as const;

function isEvent(item: unknown): item is ServerSentEvent {
  if (typeof item !== "object" || item === null || !("data" in item)) return false;
  return Object.keys(item).every((key) => key === "data" || (FIELDS as readonly string[]).includes(key));
}

/** A client takes only digits here, and ignores anything else. */
function retryOf(given: ServerSentEvent["retry"]): number | undefined {
  const whole = Math.floor(given ?? NaN);
  return Number.isSafeInteger(whole) && whole >= 0 ? whole : undefined;
}

/** No value can start another field or event: data goes line by line, and other fields lose their line breaks. */
async function format(item: unknown, encode: Encode): Promise<string> {
  const event: ServerSentEvent = isEvent(item) ? item : { data: item };
  const fields = FIELDS.flatMap((name) => {
    const value = name === "retry" ? retryOf(event.retry) : event[name];
    return value == null ? [] : `${name}: ${String(value).replace(/[\r\n\0]/g, " ")}`;
  });
  const data = await encode(event.data);
  return `${[...fields, ...data.split(/\r\n|[\r\n]/).map((line) => `data: ${line}`)].join("\n")}\n\n`;
}

type Reading = ReturnType<Source["read"]>;

/**
 * Reads events, giving nothing after each `keepAlive` of silence. A pending read gets one listener however long it
 * takes: `Promise.race` would add another for each silence, and keep them all until the next event.
 */
function withSilences(events: Source, keepAlive: number): () => Promise<Awaited<Reading> | undefined> {
  let reading: Reading | undefined;
  let hasArrived = false;
  let wake: () => void;
  const onArrival = (): void => {
    hasArrived = true;
    wake();
  };
  return async () => {
    if (!hasArrived) {
      let timer: ReturnType<typeof setTimeout> | undefined;
      await new Promise<void>((resolve) => {
        wake = resolve;
        if (!reading) (reading = Promise.resolve(events.read())).then(onArrival, onArrival);
        timer = setTimeout(resolve, keepAlive);
      });
      clearTimeout(timer);
    }
    if (!hasArrived) return undefined;
    const arrived = reading;
    reading = undefined;
    hasArrived = false;
    return arrived;
  };
}

function eventText(events: Source, keepAlive: number | undefined, encode: Encode): Source {
  const readEvent = keepAlive ? withSilences(events, keepAlive) : (): Reading => events.read();
  return {
    async read() {
      const next = await readEvent();
      if (!next) return { value: ":\n\n" };
      return next.done ? next : { value: await format(next.value, encode) };
    },
    cancel: () => events.cancel(),
  };
}

/**
 * Server-sent events. Each item is a `ServerSentEvent`, or else the data of one. The iterable is closed when the client leaves.
 *
 * @example
 * return sse(async function* () { yield { event: "tick", data: { n: 1 } }; }());
 */
export function sse(events: AsyncIterable<unknown>, options: SseOptions = {}): ResponseEntity {
  warnOfTypos("sse", options, "keepAlive");
  if (!isStream(events))
    throw new TypeError("sse() needs an async iterable, such as what calling an async generator gives.");
  const bodyWith = (encode: Encode): EventStream => ({
    getReader: () => eventText(sourceOf(events), options.keepAlive, encode),
    [ENCODED]: bodyWith,
  });
  return new ResponseEntity(
    bodyWith((data) => (typeof data === "string" ? data : (JSON.stringify(data) ?? ""))),
    // `no-transform` stops compression middleware from holding events back, as the last header does nginx.
    { "Content-Type": "text/event-stream", "Cache-Control": "no-cache, no-transform", "X-Accel-Buffering": "no" },
  );
}
