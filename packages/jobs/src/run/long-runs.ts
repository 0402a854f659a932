import type { Run } from "@di-http/http";
import type { Log } from "./log.js";

const MINUTE = 60_000;
/** In milliseconds: the time between two looks at the runs. */
const INTERVAL = 5000;

/** Logs a job or a tick once it has run for a minute, and again whenever that time has doubled. One timer serves all. */
export class LongRuns {
  readonly #log: Log;
  readonly #runs = new Map<Run, { readonly began: number; minutes: number }>();
  #timer: NodeJS.Timeout | undefined;

  constructor(log: Log) {
    this.#log = log;
  }

  add(run: Run): void {
    this.#runs.set(run, { began: Date.now(), minutes: 1 });
    if (!this.#timer) this.#plan();
  }

  delete(run: Run): void {
    this.#runs.delete(run);
  }

  stop(): void {
    clearTimeout(this.#timer);
  }

  #plan(): void {
    this.#timer = setTimeout(() => this.#look(), INTERVAL);
    // A timer is a number on Deno, and under some fake clocks.
    this.#timer.unref?.();
  }

  #look(): void {
    for (const [{ name, message }, watched] of this.#runs) {
      const minutes = Math.floor((Date.now() - watched.began) / MINUTE);
      if (minutes < watched.minutes) continue;
      watched.minutes = 2 * minutes;
      const subject = message ? `Job ${message.id} of "${message.destination}"` : "A tick";
      void this.#log.info(
        { id: message?.id, minutes },
        `${subject} has been running in ${name} for ${minutes} min, and nothing will end it. Give the method a @Timeout`,
      );
    }
    if (this.#runs.size) this.#plan();
    else this.#timer = undefined;
  }
}
