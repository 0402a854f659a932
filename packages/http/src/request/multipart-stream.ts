import { BYTES, parameterOf, TEXT } from "../protocol/media-type.js";
import { ignore } from "../maybe-promise.js";
import { Splitter, type Piece } from "./boundaries.js";
import { append } from "./bytes.js";
import { contentStartOf, fileNameOf, parseHead, tooManyParts } from "./part-head.js";
import { pulledStream, type Inflow } from "./stream.js";

/** One part of a multipart body under `@RequestStream`. Asking for the next part discards what is unread of this one. */
export interface StreamedPart {
  readonly name: string;
  /** Without its folders; `undefined` for a plain field. */
  readonly filename: string | undefined;
  /** Its `Content-Type`. Where it has none: `application/octet-stream` with a file name, else `text/plain`. */
  readonly type: string;
  readonly stream: ReadableStream<Uint8Array>;
}

/** Gives the next piece of a part, or nothing once the body has ended whole. */
type NextPiece = () => Promise<Piece | undefined>;

function piecesOf(inflow: Inflow, splitter: Splitter): NextPiece {
  async function* pieces(): AsyncGenerator<Piece, undefined> {
    for (let chunk; (chunk = await inflow.read());) yield* splitter.split(chunk);
    splitter.end();
  }
  const iterator = pieces();
  let last: Promise<Piece | undefined> = Promise.resolve(undefined);
  // A generator that has thrown would end quietly from then on. The chain keeps failing.
  return () => (last = last.then(async () => (await iterator.next()).value));
}

/** A part's headers, and the first of its content. */
async function readHead(first: Piece, next: NextPiece): Promise<{ head: Uint8Array; rest: Piece }> {
  let { bytes, endsPart } = first;
  let size = bytes.length;
  let start = contentStartOf(bytes, endsPart);
  while (start < 0) {
    const piece = (await next())!;
    const searched = size;
    bytes = append(bytes, searched, piece.bytes);
    size += piece.bytes.length;
    endsPart = piece.endsPart;
    start = contentStartOf(bytes.subarray(0, size), endsPart, searched);
  }
  return { head: bytes.subarray(0, start), rest: { bytes: bytes.subarray(start, size), endsPart } };
}

/** The content of one part, which its stream and the loop over the parts both draw on. */
class PartContent {
  readonly #next: NextPiece;
  #first: Uint8Array | undefined;
  #hasEnded: boolean;
  #isSkipped = false;
  #reading: Promise<unknown> | undefined;

  constructor(first: Piece, next: NextPiece) {
    this.#next = next;
    this.#first = first.bytes.length ? first.bytes : undefined;
    this.#hasEnded = first.endsPart;
  }

  async isEmpty(): Promise<boolean> {
    this.#first ??= await this.#take();
    return !this.#first;
  }

  read(): Promise<Uint8Array | undefined> {
    if (this.#isSkipped)
      return Promise.reject(new Error("The rest of this part was skipped. Read each part before asking for the next."));
    return (this.#reading = this.#take());
  }

  async skip(): Promise<void> {
    this.#isSkipped = true;
    await this.#reading?.catch(ignore);
    while (await this.#take());
  }

  async #take(): Promise<Uint8Array | undefined> {
    let bytes = this.#first;
    this.#first = undefined;
    while (!bytes && !this.#hasEnded) {
      const piece = (await this.#next())!;
      this.#hasEnded = piece.endsPart;
      if (piece.bytes.length) bytes = piece.bytes;
    }
    return bytes;
  }
}

/** The parts of a multipart body, each given as soon as its headers have come. */
export function streamParts(inflow: Inflow, contentType: string, partLimit: number): AsyncIterable<StreamedPart> {
  const next = piecesOf(inflow, new Splitter(contentType));
  const charset = parameterOf(contentType, "charset");

  async function* parts(): AsyncGenerator<StreamedPart> {
    for (let first, count = 1; (first = await next()); count++) {
      if (count > partLimit) throw tooManyParts(partLimit);
      const { head, rest } = await readHead(first, next);
      const { name, path, type } = parseHead(head, charset);
      const content = new PartContent(rest, next);
      // A file input left empty sends a part with an empty file name and no bytes.
      if (path === "" && (await content.isEmpty())) continue;
      yield {
        name,
        filename: path && fileNameOf(path),
        type: type || (path === undefined ? TEXT : BYTES),
        stream: pulledStream(() => content.read()),
      };
      await content.skip();
    }
  }

  let isTaken = false;
  return {
    [Symbol.asyncIterator]() {
      // A second loop would find nothing, as if the body had no more parts.
      if (isTaken) throw new TypeError("The parts of a streamed body can be looped over only once.");
      isTaken = true;
      return parts();
    },
  };
}
