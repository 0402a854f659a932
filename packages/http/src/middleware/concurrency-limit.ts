// Overload of a route that waits, as on a pool. No fixed limit suits both a pool of five and a thousand long polls.
//
// So the limit is learnt, by Little's law: if a request that made 20 in flight took 100 ms, then 100 in flight would
// take 500 ms. A request past the limit is refused only once the answers show a queue. Until then it is held, because
// what has joined a pool's queue cannot be called back.
import type { MaybePromise } from "../maybe-promise.js";

/** With at most so many in flight, a request shows the route's usual time. The limit never falls below it. */
const CALM = 4;

/** The least limit of a route that shows no queue. */
const INITIAL_LIMIT = 32;

/** An answer is slow if it took so many times the usual. */
const SLOW = 1.5;

/** How many of the latest answers are judged together. */
const WINDOW = 8;

/** An answer within so many milliseconds has waited for nothing, as one from a cache, and says nothing about a queue. */
const INSTANT = 2;

/** A request that is being served. */
export interface Flight {
  readonly startedAt: number;
  /** How many requests were in flight as it began, itself included. */
  readonly among: number;
}

/** The requests in flight on one route, or on several together. */
export class ConcurrencyLimit {
  readonly #maxDelay: number;
  /** Oldest first. */
  readonly #flights = new Set<Flight>();
  /** Each settles a request that is being held. Oldest first. */
  readonly #held = new Set<(flight: Flight | undefined) => void>();
  #latest: (Flight & { readonly took: number })[] = [];
  /** The milliseconds that the latest calm requests took. */
  readonly #calmTimes: number[] = [];
  /** Their median, which one slow start does not move. */
  #usual = 0;
  #leastUsual: number | undefined;
  /** When the latest request began that was answered in the usual time, and so met no queue. */
  #clearAt = -Infinity;
  #limit = INITIAL_LIMIT;
  /** Until when the answers show a queue. The finding lapses, or requests that hang would shut the route for good. */
  #queueingUntil = -Infinity;

  constructor(maxDelay: number) {
    this.#maxDelay = maxDelay;
  }

  /** Whether calm requests have always taken longer than being held and then queued would explain. */
  get isSlowByNature(): boolean {
    return (this.#leastUsual ?? 0) > 2 * this.#maxDelay;
  }

  /** Gives a request its place, or nothing if it is to be refused. */
  enter(now: number): MaybePromise<Flight | undefined> {
    if (this.#flights.size < this.#limit || this.#maxDelay === Infinity) return this.#begin(now);
    if (now < this.#queueingUntil) return undefined;
    return new Promise((resolve) => {
      const settle = (flight: Flight | undefined): void => {
        clearTimeout(timer);
        this.#held.delete(settle);
        resolve(flight);
      };
      // No sign of a queue in all that time: the route is merely slow.
      const timer = setTimeout(() => settle(this.#begin(performance.now())), this.#maxDelay);
      this.#held.add(settle);
    });
  }

  /** Frees a place. `isSample` is false for an answer whose time says nothing, such as a 401. */
  leave(flight: Flight, now: number, isSample: boolean): void {
    this.#flights.delete(flight);
    if (isSample && now - flight.startedAt >= INSTANT) this.#learn(flight, now);
    if (!this.#flights.size && this.#queueingUntil > -Infinity) {
      this.#latest = [];
      this.#limit = INITIAL_LIMIT;
      this.#queueingUntil = -Infinity;
    }
    for (const settle of this.#held) {
      if (this.#flights.size < this.#limit) settle(this.#begin(now));
      else if (now < this.#queueingUntil) settle(undefined);
      else break;
    }
  }

  #begin(now: number): Flight {
    const flight = { startedAt: now, among: this.#flights.size + 1 };
    this.#flights.add(flight);
    return flight;
  }

  #learn({ startedAt, among }: Flight, now: number): void {
    const took = now - startedAt;
    if (among <= CALM) {
      if (this.#calmTimes.push(took) >= WINDOW) this.#calmTimes.shift();
      this.#usual = [...this.#calmTimes].sort((a, b) => a - b)[this.#calmTimes.length >> 1]!;
      this.#leastUsual = Math.min(this.#leastUsual ?? Infinity, this.#usual);
    }
    if (took <= SLOW * this.#usual) this.#clearAt = Math.max(this.#clearAt, startedAt);
    if (this.#latest.push({ took, among, startedAt }) > WINDOW) this.#latest.shift();

    // A calm request that still runs, and that none has overtaken, shows that the usual time is at least its age.
    const [oldest] = this.#flights;
    const isTelling = oldest && oldest.among <= CALM && oldest.startedAt > this.#clearAt;
    const usual = isTelling ? Math.max(this.#usual, now - oldest.startedAt) : this.#usual;
    // A queue delays every request, in order. Where times merely vary, quick requests overtake the slow ones.
    const isQueueing =
      this.#latest.length === WINDOW &&
      this.#latest.every((answer) => answer.took > SLOW * usual && answer.startedAt > this.#clearAt);

    const target = Math.max(this.#maxDelay, 2 * usual);
    const fitting = this.#latest.map((answer) => (answer.among * target) / answer.took);
    this.#limit = Math.max(isQueueing ? CALM : INITIAL_LIMIT, ...fitting);
    this.#queueingUntil = isQueueing ? now + target : -Infinity;
  }
}
