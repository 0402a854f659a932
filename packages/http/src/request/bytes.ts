import type { Limits } from "../app/options.js";
import type { BodyDefinition } from "../define/definition.js";
import { ignore } from "../pipeline/soon.js";
import { ResponseStatusError } from "../response/errors.js";
import type { Chunks } from "../response/stream.js";
import { MULTIPART } from "./media-type.js";
import { bytesOf, type Content } from "./text.js";

export function limitOf({ type, limit }: BodyDefinition, limits: Limits): number {
  return limit ?? (type === MULTIPART ? limits.multipart : limits.body);
}

export function tooLarge(limit: number): ResponseStatusError {
  return new ResponseStatusError(413, `The body is larger than the limit of ${limit} bytes.`);
}

export function cutShort(): ResponseStatusError {
  return new ResponseStatusError(400, "The body ended before it was complete.");
}

/** Reads a stream to its end, or cancels it as soon as it passes `limit`. */
export async function readAll(reader: Chunks, limit: number): Promise<Uint8Array> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    if ((size += next.value!.length) > limit) {
      reader.cancel().catch(ignore);
      throw tooLarge(limit);
    }
    chunks.push(next.value!);
  }
  if (chunks.length === 1) return chunks[0]!;
  const bytes = new Uint8Array(size);
  for (const chunk of chunks.reverse()) bytes.set(chunk, (size -= chunk.length));
  return bytes;
}

/** Workers inflate each write whole, so small writes keep a bomb from getting far past the limit. */
const SLICE = 4096;

/** Undoes a `Content-Encoding`, stopping at `limit`. */
export async function inflate(content: Content, encoding: string, limit: number): Promise<Uint8Array> {
  const format = encoding.toLowerCase().replace(/^x-/, "");
  if (format !== "gzip" && format !== "deflate") {
    throw new ResponseStatusError(415, `The Content-Encoding "${encoding}" is not supported. Send gzip or deflate.`);
  }
  const bytes = bytesOf(content);
  const { readable, writable } = new DecompressionStream(format);
  const writer = writable.getWriter();
  const feed = async (): Promise<void> => {
    for (let at = 0; at < bytes.length; at += SLICE) await writer.write(bytes.subarray(at, at + SLICE));
    await writer.close();
  };
  try {
    return (await Promise.all([readAll(readable.getReader() as Chunks, limit), feed().catch(ignore)]))[0];
  } catch (error) {
    throw error instanceof ResponseStatusError
      ? error
      : new ResponseStatusError(400, `The body is not valid ${format}.`);
  }
}
