// Overload of a server that computes. Its requests wait in the kernel, where no count of those in flight can see them.
//
// A timer's lateness does not show that queue either. Node accepts one connection in each turn of the event loop, so
// turns stay short while hundreds of connections wait. What does bound a request's wait is the time since the loop last
// caught up. A turn reads every open connection, so the loop has caught up after a turn that met no new connection.

/** So few requests are no overload, however long they take: a page's first calls to a cold process, say. */
const HARMLESS_REQUESTS = 10;

/** More than Node lets wait to be accepted. After so many refusals, none of the old queue is left. */
const BACKLOG = 512;

/** For so many milliseconds after a refusal, the server counts as overloaded. */
const OVERLOAD_LASTS = 1000;

const afterTurn = (callback: () => void): unknown =>
  ((globalThis as { setImmediate?: (callback: () => void) => unknown }).setImmediate ?? setTimeout)(callback);

/** Tells when the event loop is too far behind its requests. It keeps no timer while none arrive. */
export class LoopLag {
  readonly #maxDelay: number;
  readonly #connections = new WeakSet<object>();
  /** When the first request came that the loop has not caught up with. */
  #behindSince: number | undefined;
  #admitted = 0;
  #refused = 0;
  #refusedAt = -Infinity;
  #metNewConnection = false;
  #isWatching = false;

  constructor(maxDelay: number) {
    this.#maxDelay = maxDelay;
  }

  /** Notes a request, whether or not it may be refused. `connection` is its socket, where the host shows one. */
  note(connection: object | undefined, now: number): void {
    if (connection && !this.#connections.has(connection)) {
      this.#connections.add(connection);
      this.#metNewConnection = true;
    }
    if (this.#behindSince === undefined || this.#refused >= BACKLOG) {
      this.#behindSince = now;
      this.#admitted = this.#refused = 0;
    }
    if (this.#isWatching) return;
    this.#isWatching = true;
    afterTurn(this.#endTurn);
  }

  /** Whether to serve the request that was last noted. */
  admits(now: number): boolean {
    const lag = now - this.#behindSince!;
    // A burst gets the whole delay. Lasting overload gets a tenth, or the kernel's queue would fill and drop probes too.
    const isLate =
      now - this.#refusedAt < OVERLOAD_LASTS
        ? lag > this.#maxDelay / 10
        : lag > this.#maxDelay && this.#admitted >= HARMLESS_REQUESTS;
    if (isLate) {
      this.#refused++;
      this.#refusedAt = now;
    } else this.#admitted++;
    return !isLate;
  }

  readonly #endTurn = (): void => {
    this.#isWatching = this.#metNewConnection;
    this.#metNewConnection = false;
    if (this.#isWatching) afterTurn(this.#endTurn);
    else this.#behindSince = undefined;
  };
}
