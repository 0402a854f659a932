import { bytesOf } from "../protocol/content.js";
import { ResponseStatusError } from "../protocol/errors.js";
import { parameterOf } from "../protocol/media-type.js";

const [CR, LF, DASH, SPACE, TAB] = [0x0d, 0x0a, 0x2d, 0x20, 0x09];
/** Blanks may follow a boundary on its line. In a stream they are held until the line ends, so there must be a limit. */
const MAX_PADDING = 256;

export function malformed(reason: string): ResponseStatusError {
  return new ResponseStatusError(400, `The multipart body ${reason}.`);
}

export function concat(first: Uint8Array, second: Uint8Array): Uint8Array {
  if (!first.length) return second;
  const both = new Uint8Array(first.length + second.length);
  both.set(first);
  both.set(second, first.length);
  return both;
}

/** Some of a part's bytes. A part begins with the line break after its boundary. */
export interface Piece {
  readonly bytes: Uint8Array;
  readonly endsPart: boolean;
}

/** A line that begins as a boundary does. It is `undecided` while the rest of it is still to come. */
interface Line {
  readonly kind: "boundary" | "last" | "undecided";
  readonly start: number;
  readonly end: number;
}

/** Cuts a multipart body into parts, however it is cut into chunks. It holds back at most one line. */
export class Splitter {
  readonly #delimiter: Uint8Array;
  /** By the last byte of a stretch as long as the delimiter, how far ahead the next possible one starts (Horspool). */
  readonly #skips: Uint8Array;
  readonly #maxPadding: number;
  #state: "start" | "preamble" | "part" | "closed" = "start";
  #held: Uint8Array = new Uint8Array();

  constructor(contentType: string, maxPadding = MAX_PADDING) {
    this.#maxPadding = maxPadding;
    const boundary = parameterOf(contentType, "boundary");
    if (!boundary) throw malformed("needs a boundary in its Content-Type");
    this.#delimiter = bytesOf(`\r\n--${boundary}`);
    const last = this.#delimiter.length - 1;
    this.#skips = new Uint8Array(256).fill(Math.min(last + 1, 255));
    for (let at = 0; at < last; at++) this.#skips[this.#delimiter[at]!] = Math.min(last - at, 255);
  }

  /** The pieces that `chunk` completes, as views of it. A part that lies within one chunk is one piece. */
  *split(chunk: Uint8Array): Generator<Piece> {
    const bytes = concat(this.#held, chunk);
    this.#held = new Uint8Array();
    for (let from = 0; this.#state !== "closed";) {
      // The first boundary needs no line break before it.
      const line = (this.#state === "start" && this.#lineAt(bytes, -2)) || this.#nextLine(bytes, from);
      if (this.#state === "start" && line?.start !== -2) this.#state = "preamble";
      const piece = bytes.subarray(from, Math.max(line?.start ?? bytes.length, 0));
      const endsPart = !!line && line.kind !== "undecided";
      if (this.#state === "part" && (endsPart || piece.length)) yield { bytes: piece, endsPart };
      if (!endsPart) {
        this.#held = bytes.subarray(from + piece.length);
        return;
      }
      this.#state = line.kind === "last" ? "closed" : "part";
      from = line.end;
    }
  }

  /** Call it after the last chunk. It throws unless the body was whole. */
  end(): void {
    if (this.#state === "part") throw malformed("ends before its closing boundary");
    if (this.#state !== "closed") throw malformed("has no line with its boundary, ended by CRLF");
  }

  #nextLine(bytes: Uint8Array, from: number): Line | undefined {
    const skips = this.#skips;
    const last = this.#delimiter.length - 1;
    // Near the end a line may be incomplete, so no byte is skipped.
    for (let at = from; at < bytes.length; at += at + last < bytes.length ? skips[bytes[at + last]!]! : 1) {
      const line = bytes[at] === CR ? this.#lineAt(bytes, at) : undefined;
      if (line) return line;
    }
    return undefined;
  }

  #lineAt(bytes: Uint8Array, start: number): Line | undefined {
    const delimiter = this.#delimiter;
    const after = start + delimiter.length;
    let end = Math.max(start, 0);
    while (end < after && bytes[end] === delimiter[end - start]) end++;
    if (end < after) return end < bytes.length ? undefined : { kind: "undecided", start, end };

    const isLast = bytes[end] === DASH;
    while (end < after + this.#maxPadding && (bytes[end] === SPACE || bytes[end] === TAB)) end++;
    if (end + 2 > bytes.length) return { kind: "undecided", start, end };
    if (isLast) return bytes[end + 1] === DASH ? { kind: "last", start, end } : undefined;
    return bytes[end] === CR && bytes[end + 1] === LF ? { kind: "boundary", start, end } : undefined;
  }
}
