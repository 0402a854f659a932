import { ResponseStatusError } from "@di-http/http";
import {
  bytesOf,
  decodeText,
  DEFAULT_LIMITS,
  inflate,
  isJson,
  mediaTypeOf,
  MULTIPART,
  parameterOf,
  parseJson,
  parseMultipart,
  type Content,
} from "@di-http/http/internal";
import { readBody } from "./exchange.js";

const NEEDS_BODY = new Set(["POST", "PUT", "PATCH"]);

async function read(request: Request, limit: number): Promise<Content> {
  const content = await readBody(request, limit);
  const encoding = request.headers.get("content-encoding") ?? "identity";
  return encoding === "identity" || !content.length ? content : inflate(content, encoding, limit);
}

/** A `TypedRouter` request's `content`, read with the parsers and default limits that controllers get. */
export async function contentOf(request: Request & { content?: unknown }, multipart: boolean): Promise<unknown> {
  const type = request.headers.get("content-type") ?? "";
  if (!(multipart ? mediaTypeOf(type) === MULTIPART : isJson(mediaTypeOf(type)))) {
    if (!NEEDS_BODY.has(request.method)) return undefined;
    throw new ResponseStatusError(415, `Content-Type must be ${multipart ? MULTIPART : "application/json"}`);
  }
  // An earlier handler for this request has read it.
  if (request.bodyUsed) return request.content;
  if (!multipart)
    return parseJson(
      decodeText(await read(request, DEFAULT_LIMITS.body), parameterOf(type, "charset")),
      DEFAULT_LIMITS.depth,
    );

  const form = new FormData();
  const fields = parseMultipart(bytesOf(await read(request, DEFAULT_LIMITS.multipart)), type, DEFAULT_LIMITS.parts);
  for (const [name, values] of Object.entries(fields))
    for (const value of [values].flat()) form.append(name, value as string | File);
  return form;
}
