import { binaryOf, bytesOf, type Chunks, type Content } from "../protocol/content.js";
import { isStatusError, ResponseStatusError } from "../protocol/errors.js";
import { ignore } from "../maybe-promise.js";

export function tooLarge(limit: number): ResponseStatusError {
  return new ResponseStatusError(413, `The body is larger than the limit of ${limit} bytes.`);
}

export function cutShort(): ResponseStatusError {
  return new ResponseStatusError(400, "The body ended before it was complete.");
}

/** Reads a request's body to its end. Past `limit` bytes it is cancelled and a 413 is thrown; if it fails, a 400. */
export function readBody(chunks: Chunks, limit: number): Promise<Uint8Array> {
  return readAll(chunks, limit).catch((error: unknown) => Promise.reject(isStatusError(error) ? error : cutShort()));
}

async function readAll(reader: Chunks, limit: number): Promise<Uint8Array> {
  let bytes: Uint8Array = new Uint8Array();
  let size = 0;
  for (let next = await reader.read(); !next.done; next = await reader.read()) {
    const start = size;
    if ((size += next.value!.length) > limit) {
      reader.cancel().catch(ignore);
      throw tooLarge(limit);
    }
    bytes = start ? append(bytes, start, next.value!) : next.value!;
  }
  // A plain view: a Node Buffer would serialize and slice differently.
  return size < bytes.length ? bytes.slice(0, size) : binaryOf(bytes)!;
}

/** One buffer that doubles, since a list of chunks would cost a body sent byte by byte 200 times its size. */
export function append(buffer: Uint8Array, used: number, chunk: Uint8Array): Uint8Array {
  const size = used + chunk.length;
  const target = size > buffer.length ? new Uint8Array(size * 2) : buffer;
  if (target !== buffer) target.set(buffer);
  target.set(chunk, used);
  return target;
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
