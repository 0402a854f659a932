import type { IncomingMessage } from "node:http";
import { cutShort, tooLarge } from "@di-http/http/internal";

/** A Node request's body, refused as soon as it passes `limit`. */
export function readBody(request: IncomingMessage, limit: number): Promise<Uint8Array> {
  return new Promise((resolve, reject) => {
    if (request.destroyed) return reject(cutShort());
    let chunks: Buffer[] = [];
    let size = 0;
    request.on("data", (chunk: Buffer) => {
      if (size > limit) return;
      if ((size += chunk.length) <= limit) return void chunks.push(chunk);
      chunks = [];
      reject(tooLarge(limit));
    });
    request.on("end", () => {
      const bytes = chunks.length === 1 ? chunks[0]! : Buffer.concat(chunks);
      // A plain view, as on every other host: a Buffer would serialize and slice differently.
      resolve(new Uint8Array(bytes.buffer, bytes.byteOffset, bytes.length));
    });
    request.on("close", () => request.readableEnded || reject(cutShort()));
    request.resume();
  });
}

/** In milliseconds. */
const LINGER = 2000;

/** Closing at once could cost a client that is still sending its answer, and an endless body must not be read for ever. */
export function discardRest(request: IncomingMessage): void {
  if (request.complete) return;
  request.resume();
  setTimeout(() => request.complete || request.socket.destroy(), LINGER).unref();
}
