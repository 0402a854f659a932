import { binaryOf } from "../protocol/content.js";
import { isStatusError } from "../protocol/errors.js";
import { ignore } from "../maybe-promise.js";
import { isEntity, ResponseEntity } from "./entity.js";
import { problemOf } from "./problem.js";
import type { Streamable } from "./stream.js";

// Web objects are told by their shape: on Node, the first touch of the global `Response` costs 40 ms.
type Shaped = Streamable &
  Partial<Pick<Response, "headers" | "arrayBuffer"> & Pick<Blob, "stream">> & {
    off?(event: string, listener: () => void): { on(event: string, listener: () => void): void };
  };

/** Data, as nearly every result is: a quick test that saves all the others. */
export function isPlain(value: unknown): boolean {
  if (typeof value !== "object" || value === null) return value !== undefined;
  return Array.isArray(value) || (value.constructor === Object && !isStream(value));
}

export function isStream(value: unknown): value is Streamable {
  return (
    typeof ((value as Shaped | undefined)?.getReader ?? (value as Shaped | undefined)?.[Symbol.asyncIterator]) ===
    "function"
  );
}

export function isBlob(value: unknown): value is Blob {
  return typeof (value as Shaped | undefined)?.stream === "function" && !!(value as Shaped).arrayBuffer;
}

function isResponse(value: unknown): value is Response {
  return typeof (value as Shaped | undefined)?.arrayBuffer === "function" && !!(value as Shaped).headers;
}

/** A body that is sent as it is, not serialized. */
export function isRaw(body: unknown): boolean {
  return !isPlain(body) && (!!binaryOf(body) || isBlob(body) || isStream(body));
}

function fromResponse(response: Response): ResponseEntity {
  // A WebSocket upgrade is more than its status and headers, so it goes to the host whole.
  if (response.status === 101) return new ResponseEntity(response, {}, 101);
  const entity = new ResponseEntity(response.body ?? undefined, Object.fromEntries(response.headers), response.status);
  const cookies = response.headers.getSetCookie();
  if (cookies.length) entity.setHeader("set-cookie", cookies);
  // These describe the trip from upstream, and every `fetch` has undone these two codings. encoding.ts sees to the rest.
  const stale = ["transfer-encoding", "keep-alive"];
  if (response.url || response.headers.has("date")) stale.push("connection");
  if (response.url && /^(gzip|br)$/.test(response.headers.get("content-encoding")!))
    stale.push("content-encoding", "content-length");
  // Workers, whose responses alone have `webSocket`, ignore the length that a rewritten body takes over from upstream.
  if (!response.url && response.body && response.headers.has("date") && "webSocket" in response)
    stale.push("content-length");
  for (const name of stale) entity.setHeader(name, undefined);
  return entity;
}

/** Any result as an entity. An entity is copied, so that one kept in a constant never carries a request's headers to the next. */
export function toEntity(result: unknown, status = 200): ResponseEntity {
  if (isPlain(result)) return new ResponseEntity(result, undefined, status);
  if (result === undefined) return new ResponseEntity(result, undefined, 204);
  if (isStatusError(result)) return problemOf(result);
  if (result instanceof URL) return new ResponseEntity(undefined, { Location: result.href }, 302);
  if (isResponse(result)) return fromResponse(result);
  const entity = isEntity(result) ? result.body(result.getBody()) : new ResponseEntity(result, undefined, status);
  const body = entity.getBody();
  // A Node stream that fails before it is read would end the process. With a listener, its first read reports the failure.
  if (isStream(body)) (body as Shaped).off?.("error", ignore).on("error", ignore);
  return entity;
}

/** A result that has chosen its own status. */
export function hasOwnStatus(result: unknown): boolean {
  return isEntity(result) || isStatusError(result) || result instanceof URL || isResponse(result);
}
