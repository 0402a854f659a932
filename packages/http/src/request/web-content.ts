import { bytesOf, type Content } from "../protocol/content.js";
import { ResponseStatusError } from "../protocol/errors.js";
import { isJson, mediaTypeOf, MULTIPART } from "../protocol/media-type.js";
import { inflate, readBody } from "./bytes.js";
import { parseJsonBody } from "./json.js";
import { DEFAULT_LIMITS } from "./limits.js";
import { parseMultipart } from "./multipart.js";

const NEEDS_BODY = new Set(["POST", "PUT", "PATCH"]);

type WithContent = Request & { content?: unknown };

async function read(request: WithContent, limit: number): Promise<Content> {
  if (request.bodyUsed) return request.content as string;
  const content = request.body ? await readBody(request.body.getReader(), limit) : "";
  const encoding = request.headers.get("content-encoding") ?? "identity";
  return encoding === "identity" || !content.length ? content : inflate(content, encoding, limit);
}

/** A `TypedRouter` request's `content`, read with the parsers and default limits that controllers get. */
export async function readWebContent(request: WithContent, multipart: boolean): Promise<unknown> {
  const type = request.headers.get("content-type") ?? "";
  if (!(multipart ? mediaTypeOf(type) === MULTIPART : isJson(mediaTypeOf(type)))) {
    if (!NEEDS_BODY.has(request.method)) return undefined;
    throw new ResponseStatusError(415, `Content-Type must be ${multipart ? MULTIPART : "application/json"}`);
  }
  // An earlier handler has read it. Text is what `withContent` falls back on, for broken JSON too.
  if (request.bodyUsed && typeof request.content !== "string") return request.content;
  if (!multipart) {
    const body = parseJsonBody(await read(request, DEFAULT_LIMITS.body), type, { limits: DEFAULT_LIMITS });
    // No schema stands between this and a handler whose type says that `content` is there.
    if (body === undefined && NEEDS_BODY.has(request.method))
      throw new ResponseStatusError(400, "The body is empty. Send JSON.");
    return body;
  }

  const form = new FormData();
  const fields = parseMultipart(bytesOf(await read(request, DEFAULT_LIMITS.multipart)), type, DEFAULT_LIMITS.parts);
  for (const [name, values] of Object.entries(fields))
    for (const value of [values].flat()) form.append(name, value as string | File);
  return form;
}
