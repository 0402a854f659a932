import type { Run } from "@di-http/http";
import type { Application } from "@di-http/http/internal";

// Taken now, since a test may put fake timers in their place.
const { setTimeout, clearTimeout } = globalThis;

/** What went wrong beside a request, and where. */
export interface Failure {
  readonly what: string;
  readonly error: unknown;
}

/** A run as an adapter sees it. */
interface OpenRun extends Run {
  finish(): Promise<void> | undefined;
  abort(): void;
}

/** Keeps track of what an app does after it has answered: `waitUntil` work, and the disposal of scopes. */
export class Background {
  /** Of `waitUntil` work. Whoever reports them takes them out. */
  readonly failures: Failure[] = [];
  readonly #pending = new Set<Promise<unknown>>();
  readonly #open = new Set<OpenRun>();

  constructor(app: Application) {
    // First, so that it sees the work that other modules' hooks add.
    app.modules.hooks.onRun.unshift((run) => this.#watch(run as OpenRun));
  }

  get isIdle(): boolean {
    return !this.#pending.size;
  }

  /** Waits until nothing is pending, or for so many milliseconds if that is sooner. */
  async pause(milliseconds: number): Promise<void> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const late = new Promise<boolean>((resolve) => (timer = setTimeout(resolve, milliseconds, true)));
    while (!this.isIdle) if ((await Promise.race([late, Promise.all(this.#pending)])) === true) break;
    clearTimeout(timer);
  }

  /** Aborts the runs that are still under way, such as a stream that the test has not read to its end. */
  abortOpenRuns(): void {
    for (const run of this.#open) {
      this.#track(new Promise<void>((resolve) => run.onEnd(resolve)));
      run.abort();
    }
  }

  #track(work: Promise<unknown>): void {
    const tracked = work.finally(() => this.#pending.delete(tracked));
    this.#pending.add(tracked);
  }

  /** The work is watched, and not the run as a whole: a run may stay open for as long as its stream does. */
  #watch(run: OpenRun): void {
    const failed = (error: unknown): void => {
      const isCutOff = run.signal.aborted && (error as Error | undefined)?.name === "AbortError";
      if (!isCutOff) this.failures.push({ what: `The waitUntil work of ${run.name}`, error });
    };
    const usual = { waitUntil: run.waitUntil, finish: run.finish.bind(run) };
    const waitUntil: Run["waitUntil"] = (given) => {
      // A lazy thenable, such as a query, would run again for each `then`.
      const work = Promise.resolve(given);
      this.#track(work.catch(failed));
      usual.waitUntil(work);
    };
    const finish: OpenRun["finish"] = () => {
      this.#open.delete(run);
      const finishing = usual.finish();
      if (finishing) this.#track(finishing);
      return finishing;
    };
    this.#open.add(run);
    Object.defineProperties(run, { waitUntil: { value: waitUntil, configurable: true }, finish: { value: finish } });
  }
}
