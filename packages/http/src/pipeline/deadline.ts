import { ignore } from "../maybe-promise.js";

/** In milliseconds. A timer cannot count further, so a longer timeout is none at all. */
const LONGEST_TIMER = 2 ** 31 - 1;

/** Checks the argument of `@Timeout` or a `timeout` option. */
export function requireTimeout(given: number, owner: string): number {
  if (typeof given === "number" && given > 0) return given;
  throw new RangeError(`${owner} takes a number of milliseconds above 0, or Infinity, not ${String(given)}.`);
}

export const isLimited = (timeout: number | undefined): timeout is number => timeout! <= LONGEST_TIMER;

/** Waits for `work` to settle, or for so many milliseconds if that is sooner. Tells whether it settled in time. */
export function settlesWithin(milliseconds: number, work: PromiseLike<unknown>): Promise<boolean> {
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, Math.min(milliseconds, LONGEST_TIMER), false);
    const settled = (): void => {
      clearTimeout(timer);
      resolve(true);
    };
    work.then(settled, settled);
  });
}

/** The rank of a waiter that is always told of the deadline, as each `next()` of an around hook is. */
export const ALWAYS = -1;

interface Waiter {
  readonly rank: number;
  readonly reject: (error: unknown) => void;
}

/** A run's time limit. Its timer starts when the run first waits, so a run that never does has none. */
export class Deadline {
  /** What waiters are rejected with, once the time is up. */
  error: Error | undefined;
  readonly #milliseconds: number;
  readonly #expire: () => Error | undefined;
  readonly #waiters: Waiter[] = [];
  #timer: ReturnType<typeof setTimeout> | undefined;
  #isCancelled = false;
  /** What `race` gave last. */
  #latest: Promise<unknown> | undefined;

  /** `expire` is called when the time is up, and gives the error, or nothing if the run is to go on after all. */
  constructor(milliseconds: number, expire: () => Error | undefined) {
    this.#milliseconds = milliseconds;
    this.#expire = expire;
  }

  /**
   * Settles as `work` does, unless the deadline rejects it first. Of the ranked waiters only the highest is rejected:
   * the others surround that one, and get to turn its failure into an answer. What `work` gives too late goes to `discard`.
   */
  race<T>(work: PromiseLike<T>, rank: number, discard: (late: T) => void = ignore): Promise<T> {
    // A deeper waiter's promise that comes back untouched is rejected at the deadline already.
    if (this.#isCancelled || work === this.#latest) return Promise.resolve(work);
    this.#timer ??= setTimeout(() => this.#fire(), this.#milliseconds);
    const raced = new Promise<T>((resolve, reject) => {
      const waiter = { rank, reject };
      this.#waiters.push(waiter);
      work.then(
        (value) => (this.#remove(waiter) ? resolve(value) : discard(value)),
        (error: unknown) => this.#remove(waiter) && reject(error),
      );
    });
    return (this.#latest = raced);
  }

  cancel(): void {
    this.#isCancelled = true;
    clearTimeout(this.#timer);
  }

  /** Tells whether the waiter was still waiting. */
  #remove(waiter: Waiter): boolean {
    const at = this.#waiters.lastIndexOf(waiter);
    if (at >= 0) this.#waiters.splice(at, 1);
    return at >= 0;
  }

  #fire(): void {
    const highest = Math.max(...this.#waiters.map(({ rank }) => rank));
    const due = this.#waiters.filter(({ rank }) => rank === highest || rank === ALWAYS);
    this.error = this.#expire();
    if (!this.error) return;
    for (const waiter of due) if (this.#remove(waiter)) waiter.reject(this.error);
  }
}

/** The `reason` of a run's signal at its deadline. It is named as the reason of `AbortSignal.timeout()` is. */
export function timeoutError(subject: string, milliseconds: number): Error {
  return Object.assign(new Error(`${subject} took longer than ${milliseconds} ms.`), { name: "TimeoutError" });
}
