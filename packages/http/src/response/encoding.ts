import type { Chunks } from "../protocol/content.js";
import { ignore, type MaybePromise } from "../maybe-promise.js";
import { isChunks, type Reply } from "./reply.js";

/** Whether a body that begins with `start` is plain, though its headers say that it is compressed. */
function isDecoded(start: Uint8Array, { "content-encoding": codings, date }: Reply["headers"]): boolean {
  const [first, second] = start;
  const coding = String(codings).toLowerCase();
  if (coding.endsWith("gzip")) return first !== 0x1f || (second ?? 0x8b) !== 0x8b;
  if (coding.endsWith("zstd")) return first !== 0x28 || (second ?? 0xb5) !== 0xb5;
  if (coding.endsWith("deflate") && first! % 16 === 8 && (first! * 256 + second!) % 31 === 0 && !isText(start))
    return false;
  // Brotli and raw deflate begin with no signature. But they never read as text, and only a server writes `Date`.
  return /(br|deflate)$/.test(coding) && (isText(start) || (!!date && !coding.includes(",")));
}

function isText(bytes: Uint8Array): boolean {
  const text = new TextDecoder().decode(bytes.subarray(0, 64), { stream: true });
  return bytes.length > 2 && /^[\t\n\r -\ufffc]+$/.test(text);
}

async function checked(reply: Reply, chunks: Chunks): Promise<Reply> {
  let first: ReturnType<Chunks["read"]> | undefined = chunks.read();
  // A failure is left for the adapter to meet.
  const start = (await first.catch(ignore))?.value;
  const { "content-encoding": _coding, "content-length": _length, ...plain } = reply.headers;
  const read: Chunks["read"] = () => {
    const next = first ?? chunks.read();
    first = undefined;
    return next;
  };
  const headers = start?.length && isDecoded(start, reply.headers) ? plain : reply.headers;
  return { ...reply, headers, body: { ...chunks, read } };
}

/**
 * `fetch` decompresses a body but keeps its headers, and each host's does so for other codings. Nothing tells such a
 * body from one that the handler has compressed but its first bytes, so a stream's `Content-Encoding` waits for those.
 */
export function checkEncoding(reply: Reply): MaybePromise<Reply> {
  return reply.headers["content-encoding"] && isChunks(reply.body) ? checked(reply, reply.body) : reply;
}
