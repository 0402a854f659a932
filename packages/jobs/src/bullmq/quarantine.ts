import { within } from "../run/timers.js";

/** In milliseconds: how long a suspect waits for running jobs to end, and then how long new jobs wait for the suspect. */
const LONGEST_HOLD = 30_000;
/** In milliseconds: how long a suspect that hangs keeps the next suspect waiting. */
const LONGEST_TURN = 15 * 60_000;

/**
 * Lets a job that may have ended a process run with no other beside it, so that the next crash has one possible cause.
 * It is a readers-writer lock whose waits are bounded, since a job may never end.
 */
export class Quarantine {
  readonly #running = new Set<Promise<unknown>>();
  /** Set while new jobs must wait. */
  #hold: Promise<unknown> | undefined;
  #lastTurn: Promise<unknown> = Promise.resolve();

  async runTogether<Result>(work: () => Promise<Result>): Promise<Result> {
    while (this.#hold) await this.#hold;
    const running = work();
    this.#running.add(running);
    try {
      return await running;
    } finally {
      this.#running.delete(running);
    }
  }

  runAlone<Result>(work: () => Promise<Result>): Promise<Result> {
    return new Promise((resolve) => {
      this.#lastTurn = this.#lastTurn.then(async () => {
        const cleared = within(LONGEST_HOLD, Promise.allSettled(this.#running));
        // A job that outlasts this wait may hang, so later suspects do not wait for that job again.
        this.#running.clear();
        const running = cleared.then(work);
        const ended = Promise.allSettled([running]);
        resolve(running);
        this.#hold = cleared.then(() => within(LONGEST_HOLD, ended)).then(() => (this.#hold = undefined));
        await this.#hold;
        await within(LONGEST_TURN, ended);
      });
    });
  }
}
