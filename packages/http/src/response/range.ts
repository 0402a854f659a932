import { binaryOf } from "../protocol/content.js";
import { isEntity, LINES, ResponseEntity, type HeaderLine } from "./entity.js";
import { applyPreconditions, meetsIfRange, problemInPlaceOf, type ConditionalRequest } from "./preconditions.js";
import { isBlob, isPlain, toEntity } from "./result.js";

function partOf(entity: ResponseEntity, whole: Blob | Uint8Array, first: string, last: string): ResponseEntity {
  const size = isBlob(whole) ? whole.size : whole.length;
  const start = first ? Number(first) : Math.max(size - Number(last), 0);
  const end = first && last ? Math.min(Number(last) + 1, size) : size;
  if (start < end) {
    const part = isBlob(whole) ? whole.slice(start, end, whole.type) : whole.subarray(start, end);
    return new ResponseEntity(
      part,
      { ...entity.getHeaders(), "Content-Range": `bytes ${start}-${end - 1}/${size}` },
      206,
    );
  }
  // The last bytes of an empty file are all of it.
  if (!first && Number(last)) return entity;
  const problem = problemInPlaceOf(entity, 416, `The range lies outside the ${size} bytes of the content.`);
  return problem.setHeader("Content-Range", `bytes */${size}`);
}

const isValidator = ([name]: HeaderLine): boolean => name === "etag" || name === "last-modified";

/** A Blob, and bytes with `Accept-Ranges: bytes`, can be sent in parts. */
function divisibleBodyOf(entity: ResponseEntity): Blob | Uint8Array | undefined {
  const body = entity.getBody();
  const unit = entity.getHeader("accept-ranges") ?? (isBlob(body) && "bytes");
  if (unit !== "bytes") return undefined;
  return isBlob(body) ? body : binaryOf(body);
}

/**
 * Honours the conditions of a GET or a HEAD, and then its `Range`, where a 200 has a validator or can be sent in parts.
 * Several ranges, or a malformed one, get the whole.
 */
export function applyRange(result: unknown, request: ConditionalRequest): unknown {
  // Nearly every result is data that has neither.
  const isBare = isEntity(result) ? isPlain(result.getBody()) && !result[LINES].some(isValidator) : isPlain(result);
  if (isBare || (request.method !== "GET" && request.method !== "HEAD")) return result;
  const entity = toEntity(result);
  const whole = divisibleBodyOf(entity);
  if (entity.getStatusCode() !== 200 || !(whole || entity[LINES].some(isValidator))) return entity;
  if (whole) entity.setHeader("Accept-Ranges", "bytes");
  const answer = applyPreconditions(entity, request);
  if (!whole || answer !== entity) return answer;

  const [, first = "", last = ""] = /^bytes=(\d*)-(\d*)$/i.exec(request.header("range") ?? "") ?? [];
  const isValid = first && last ? Number(first) <= Number(last) : first || last;
  const applies = isValid && request.method === "GET" && meetsIfRange(entity, request);
  return applies ? partOf(entity, whole, first, last) : entity;
}
