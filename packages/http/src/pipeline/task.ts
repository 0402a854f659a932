import type { Scope } from "@di-http/core";
import type { Message, Run } from "../route/run.js";
import { isPending } from "../maybe-promise.js";
import type { Surround } from "./around.js";
import { Deadline, isLimited, timeoutError } from "./deadline.js";
import { WORKER_ENV } from "./env.js";
import { BaseRun, observe } from "./run.js";
import type { Settings } from "./settings.js";

/** A run that a module has made, and is to start. */
export interface ModuleRun extends Run {
  /**
   * Does `work` inside the run's hooks and deadline, then disposes the scope. It settles as the work does, and logs no
   * failure: that is the caller's to do.
   */
  start<T>(work: (run: Run) => T): Promise<Awaited<T>>;
  /** Aborts the run's `signal`. The work is left to notice. */
  abort(reason?: unknown): void;
}

export interface TaskOptions {
  readonly kind: Exclude<Run["kind"], "request">;
  readonly name: string;
  readonly message?: Message | undefined;
  readonly surround?: Surround | undefined;
  readonly timeout?: number | undefined;
  /** The bindings and the context of the Worker's event that the run is for. */
  readonly env?: object | undefined;
  readonly ctx?: { waitUntil(work: Promise<unknown>): void } | undefined;
}

/** A run that is no request: a job, a tick, or the task of `app.run`. */
export class Task extends BaseRun implements ModuleRun {
  readonly kind: TaskOptions["kind"];
  readonly name: string;
  readonly message: Message | undefined;
  readonly #options: TaskOptions;

  constructor(settings: Settings, options: TaskOptions) {
    super(settings);
    this.kind = options.kind;
    this.name = options.name;
    this.message = options.message;
    this.#options = options;
    if (isLimited(options.timeout)) this.deadline = new Deadline(options.timeout, () => this.#expire(options.timeout!));
  }

  start<T>(work: (run: Run) => T): Promise<Awaited<T>> {
    return this.inScope(() => observe(this, () => this.#perform(work))) as Promise<Awaited<T>>;
  }

  protected describeFailure(): string {
    return `${this.name} failed`;
  }

  protected openScope(scope: Scope): void {
    if (this.#options.env) scope.set(WORKER_ENV, this.#options.env);
  }

  async #perform(work: (run: Run) => unknown): Promise<unknown> {
    const { surround, ctx } = this.#options;
    try {
      const result = surround ? surround(this, () => work(this)) : work(this);
      return await (this.deadline && isPending(result) ? this.deadline.race(result, 0) : result);
    } catch (error) {
      this.emitError(error);
      throw error;
    } finally {
      this.cancelTimeout();
      // A Worker's caller need not wait for background work, since its context can.
      const isLeftToHost = ctx && this.hasBackgroundWork;
      const finishing = this.finish();
      if (finishing && isLeftToHost) ctx.waitUntil(finishing);
      else if (finishing) await finishing;
    }
  }

  #expire(milliseconds: number): Error {
    const error = timeoutError(this.name, milliseconds);
    this.abort(error);
    return error;
  }
}
