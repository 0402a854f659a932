import type { Chunks } from "../protocol/content.js";
import { isStatusError } from "../protocol/errors.js";
import { ignore } from "../maybe-promise.js";
import { cutShort, tooLarge } from "./bytes.js";

/** A request's body as it arrives. Once it has failed, every read fails, so that a part never passes for the whole. */
export class Inflow {
  readonly #source: Chunks;
  readonly #limit: number;
  readonly #promised: number;
  #size = 0;
  #hasEnded = false;
  #failure: Error | undefined;
  /** Fails the read that is waiting, which a source need not do when it is cancelled. */
  #interrupt: ((error: Error) => void) | undefined;

  /** `promised` is the least that a whole body has, in bytes. */
  constructor(source: Chunks, limit: number, promised: number) {
    this.#source = source;
    this.#limit = limit;
    this.#promised = promised;
  }

  /** The next chunk, or nothing at the end. One read at a time. */
  read(): Promise<Uint8Array | undefined> {
    return new Promise((resolve, reject) => {
      if (this.#failure) return reject(this.#failure);
      if (this.#hasEnded) return resolve(undefined);
      this.#interrupt = reject;
      this.#source.read().then(
        ({ done, value }) => {
          if (done && this.#size < this.#promised) return this.fail(cutShort());
          if (!done && (this.#size += value!.length) > this.#limit) return this.fail(tooLarge(this.#limit));
          this.#hasEnded = !!done;
          // A plain view: a Node Buffer would serialize and slice differently.
          resolve(done ? undefined : new Uint8Array(value!.buffer, value!.byteOffset, value!.length));
        },
        (error: unknown) => this.fail(isStatusError(error) ? error : cutShort()),
      );
    });
  }

  /** Gives up on what is left, if anything is. */
  fail(error: Error): void {
    if (this.#failure || this.#hasEnded) return;
    this.#failure = error;
    this.#interrupt?.(error);
    this.#source.cancel().catch(ignore);
  }
}

/** A stream that calls `read` only when its reader is waiting, which is what holds a fast client back. */
export function pulledStream(
  read: () => Promise<Uint8Array | undefined>,
  cancel?: () => void,
): ReadableStream<Uint8Array> {
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        const chunk = await read();
        if (chunk) controller.enqueue(chunk);
        else controller.close();
      },
      cancel,
    },
    { highWaterMark: 0 },
  );
}
