// The conditions of a GET or a HEAD, as section 13 of RFC 9110 has them.
import { ResponseStatusError } from "../protocol/errors.js";
import { ResponseEntity } from "./entity.js";
import { problemOf } from "./problem.js";
import { isStream } from "./result.js";
import { release } from "./stream.js";

/** What judging a condition or a range needs of a request. */
export interface ConditionalRequest {
  readonly method: string;
  header(name: string): string | undefined;
  abort(): void;
}

/** `Sun, 06 Nov 1994 08:49:37 GMT`, and the obsolete `Sunday, 06-Nov-94 08:49:37 GMT` and `Sun Nov  6 08:49:37 1994`. */
const HTTP_DATE = /^\w+(?:, (\d\d[ -]\w{3}[ -](?:\d\d){1,2} [\d:]{8}) GMT| (\w{3} [ \d]\d [\d:]{8} \d{4}))$/;

/** `NaN` for anything but one HTTP date, so that every comparison fails. `Date.parse` alone takes even "1". */
function timeOf(header: unknown): number {
  const [, date, asctime] = HTTP_DATE.exec(String(header)) ?? [];
  return date || asctime ? Date.parse(`${date ?? asctime} GMT`) : NaN;
}

/** The tags that a header lists. A tag may hold a comma, and a handler may have left out its quotes. */
const tagsOf = (header: string): string[] => header.match(/(W\/)?"[^"]*"|[^\s,]+/g) ?? [];

const withoutWeakness = (tag: string): string => tag.replace(/^W\//, "");

/** A problem in place of an entity. Middleware's headers stay, but not those that describe the content. */
export function problemInPlaceOf(entity: ResponseEntity, status: number, detail: string): ResponseEntity {
  const problem = problemOf(new ResponseStatusError(status, detail));
  for (const [name, value] of Object.entries(entity.getHeaders()))
    if (!/^(content-|etag|last-modified|cache-control|expires)/i.test(name)) problem.setHeader(name, value);
  return problem;
}

/** The 412 or the 304 that a request's conditions make of a 200, or else that same entity. */
export function applyPreconditions(entity: ResponseEntity, request: ConditionalRequest): ResponseEntity {
  const tag = String(entity.getHeader("etag") ?? "");
  const modified = entity.getHeader("last-modified");
  const body = entity.getBody();

  // In each pair the tag overrules the date, which cannot tell two changes within one second apart.
  const required = request.header("if-match");
  const hasChanged = required
    ? required !== "*" && (tag.startsWith("W/") || !tagsOf(required).includes(tag))
    : modified && timeOf(modified) > timeOf(request.header("if-unmodified-since"));
  if (hasChanged) {
    if (isStream(body)) {
      request.abort();
      release(body);
    }
    return problemInPlaceOf(entity, 412, `The content does not meet ${required ? "If-Match" : "If-Unmodified-Since"}.`);
  }

  // Compared weakly: a proxy that compresses may have put `W/` before the tag.
  const held = request.header("if-none-match");
  const isHeld = held
    ? held === "*" || tagsOf(held).map(withoutWeakness).includes(withoutWeakness(tag))
    : modified && timeOf(modified) <= timeOf(request.header("if-modified-since"));
  if (!isHeld) return entity;
  // A stream goes along so that it is closed. A 304 never sends it.
  const unsent = isStream(body) ? body : undefined;
  return new ResponseEntity(unsent, entity.getHeaders(), 304).setHeader("Content-Encoding", undefined);
}

/** `If-Range` asks for the part only if the client's other parts are of this very content, which no weak tag shows. */
export function meetsIfRange(entity: ResponseEntity, request: ConditionalRequest): boolean {
  const validator = request.header("if-range");
  if (!validator) return true;
  return validator === entity.getHeader(validator.startsWith('"') ? "etag" : "last-modified");
}
