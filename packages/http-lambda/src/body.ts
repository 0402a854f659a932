import { ResponseStatusError } from "@di-http/http";
import type { Content } from "@di-http/http/adapter";
import { isJson, mediaTypeOf, parameterOf, tooLarge } from "@di-http/http/internal";
import type { LambdaEvent } from "./event.js";
import { headerOf } from "./headers.js";

/** What decoding as UTF-8 leaves in place of bytes that are not. */
export const REPLACEMENT = "\ufffd";

/** Whether a body with these headers is meant to be UTF-8 text. */
export function isText(contentType: string, encoding: unknown): boolean {
  const type = mediaTypeOf(contentType);
  if (encoding || !/^utf-?8$/i.test(parameterOf(contentType, "charset") ?? "utf-8")) return false;
  return (
    isJson(type) ||
    type === "application/x-www-form-urlencoded" ||
    /^text\/|[/+](xml|yaml|javascript|x-ndjson)$/.test(type)
  );
}

/** Whether the replacement characters in a body are the gateway's work rather than the client's. */
function isDamaged(event: LambdaEvent, body: string): boolean {
  const length = headerOf(event, "content-length");
  if (length) return Number(length) !== Buffer.byteLength(body);
  const type = headerOf(event, "content-type") ?? "text/plain";
  return body.startsWith(REPLACEMENT) || !isText(type, headerOf(event, "content-encoding"));
}

/** An event's body, refused if it is past `limit` or did not survive the gateway. */
export function bodyOf(event: LambdaEvent, limit: number): Content {
  const body = event.body ?? "";
  if (typeof body !== "string") throw new ResponseStatusError(400, "The event's body is not a string.");
  const encoding = event.isBase64Encoded ? "base64" : "utf8";
  // No character takes more than three bytes, so a short body need not be measured.
  if (body.length * 3 > limit && Buffer.byteLength(body, encoding) > limit) throw tooLarge(limit);
  if (encoding === "utf8" && body.includes(REPLACEMENT) && isDamaged(event, body)) {
    throw new ResponseStatusError(
      400,
      "The body is not valid utf-8, and the gateway passed it on as text. Send UTF-8, or a type that it treats as binary.",
    );
  }
  // UTF-16 can pass for UTF-8 with NULs in it, and is yet to be decoded.
  if (encoding === "utf8" && !body.includes("\0")) return body;
  // A copy, since a small Buffer shares its memory with others.
  return new Uint8Array(Buffer.from(body, encoding));
}
