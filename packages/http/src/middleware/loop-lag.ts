// Overload of a server that computes. Its requests wait in the kernel, where no count of those in flight can see them.
//
// A timer's lateness does not show that queue either. Node accepts one connection in each turn of the event loop, so
// turns stay short while hundreds of connections wait. What does bound a request's wait is the time since the loop last
// caught up. A turn reads every open connection, so the loop has caught up after a turn that met no new connection.

/** So few requests are no overload, however long they take: a page's first calls to a cold process, say. */
const HARMLESS_REQUESTS = 10;

/** More than Node lets wait to be accepted. After so many refusals, none of the old queue is left. */
const BACKLOG = 512;

/** A loop that has refused so many backlogs without catching up is taken to be unable to. */
const FUTILE_ROUNDS = 4;

/** For so many milliseconds after a refusal, the server counts as overloaded. */
const OVERLOAD_LASTS = 1000;

/** A stretch of serving requests, and then of refusing those that have piled up meanwhile. */
interface Round {
  readonly startedAt: number;
  /** How many rounds have gone before, since the loop last caught up. */
  readonly index: number;
  /** The milliseconds to serve for under lasting overload: a tenth of `maxDelay`. */
  readonly allowance: number;
  admitted: number;
  refused: number;
}

const afterTurn = (callback: () => void): unknown =>
  ((globalThis as { setImmediate?: (callback: () => void) => unknown }).setImmediate ?? setTimeout)(callback);

/** Tells when the event loop is too far behind its requests. It keeps no timer while none arrive. */
export class LoopLag {
  readonly #maxDelay: number;
  readonly #connections = new WeakSet<object>();
  /** Absent while the loop has caught up. */
  #round: Round | undefined;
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
    if (!this.#round || this.#round.refused >= BACKLOG) this.#round = this.#nextRound(now);
    if (this.#isWatching) return;
    this.#isWatching = true;
    afterTurn(this.#endTurn);
  }

  /** Whether to serve the request that was last noted. */
  admits(now: number): boolean {
    const round = this.#round!;
    const lag = now - round.startedAt;
    // A burst that comes out of the blue gets the whole delay.
    const isLate =
      now - this.#refusedAt < OVERLOAD_LASTS
        ? lag > round.allowance
        : lag > this.#maxDelay && round.admitted >= HARMLESS_REQUESTS;
    if (isLate) {
      round.refused++;
      this.#refusedAt = now;
    } else round.admitted++;
    return !isLate;
  }

  #nextRound(now: number): Round {
    const last = this.#round;
    const index = last ? last.index + 1 : 0;
    // Short rounds keep the kernel's queue from filling, and so from dropping probes. Where refusing alone would take
    // all the time, the queue is full anyway: serve for as long as the last round refused, and let the kernel drop the rest.
    const refusing = last && index >= FUTILE_ROUNDS ? now - last.startedAt - last.allowance : 0;
    const allowance = Math.max(this.#maxDelay / 10, Math.min(refusing, this.#maxDelay));
    return { startedAt: now, index, allowance, admitted: 0, refused: 0 };
  }

  readonly #endTurn = (): void => {
    this.#isWatching = this.#metNewConnection;
    this.#metNewConnection = false;
    if (this.#isWatching) afterTurn(this.#endTurn);
    else this.#round = undefined;
  };
}
