import { binaryOf, bytesOf, type Chunks, type Source } from "../protocol/content.js";
import { ignore } from "../maybe-promise.js";

/** Whatever a handler can stream: a web stream, a Node stream or an async iterable. */
export type Streamable = Partial<AsyncIterable<unknown>> & { getReader?(): Source; destroy?(): unknown };

export function sourceOf(stream: Streamable): Source {
  if (stream.getReader) return stream.getReader();
  const iterator = stream[Symbol.asyncIterator]!();
  return {
    read: () => iterator.next(),
    // `return` queues behind a pending read; `destroy` lets a Node stream go at once.
    cancel: async () => (stream.destroy ? stream.destroy() : iterator.return?.()),
  };
}

/** Streams that have been sent or released. Asking an iterable for another iterator might subscribe or query anew. */
const taken = new WeakSet<Streamable>();

/** Lets go of a stream that was not sent. */
export function release(stream: Streamable): void {
  if (taken.has(stream)) return;
  taken.add(stream);
  (async (): Promise<unknown> => sourceOf(stream).cancel())().catch(ignore);
}

/** A generator that is waiting for something cannot be interrupted. It gets this many milliseconds to see the signal and clean up. */
const CANCEL_GRACE = 100;

/** The request that a stream is sent for. */
export interface StreamOwner {
  abort(): void;
  inScope<T>(work: () => T): T;
  report(error: unknown): void;
}

/** A response's body, for an adapter to pull from as fast as its client reads. A failure is logged here; the adapter only cuts the response off. */
export function chunksOf(stream: Streamable, exchange: StreamOwner): Chunks {
  const source = sourceOf(stream);
  taken.add(stream);
  let cancelling: Promise<unknown> | undefined;
  const cancel = (): Promise<unknown> =>
    (cancelling ??= new Promise<void>((resolve) => {
      // Abort listeners run at once, and the caller may be serving another request.
      exchange.abort();
      const timer = setTimeout(resolve, CANCEL_GRACE);
      void exchange
        .inScope(() => source.cancel())
        .catch(ignore)
        .then(() => resolve(clearTimeout(timer)));
    }));

  return {
    async read() {
      try {
        const { done, value } = await exchange.inScope(() => source.read());
        if (done) return { done };
        const bytes = typeof value === "string" ? bytesOf(value) : binaryOf(value);
        if (bytes) return { value: bytes };
        throw new TypeError("A streamed body must yield text or bytes. For events, use sse().");
      } catch (error) {
        if (!cancelling) exchange.report(error);
        await cancel();
        throw error;
      }
    },
    cancel,
  };
}
