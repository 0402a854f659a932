import type { Key, Scope } from "@di-http/core";
import { disposeMaybeAsync, lifetimeOf, resolveMaybeAsync, scopeEntry } from "@di-http/core/internal";
import type { Run } from "../route/run.js";
import { isPending, type MaybePromise } from "../maybe-promise.js";
import type { Deadline } from "./deadline.js";
import { logError, LOGGER, whileBuilding } from "./logger.js";
import type { Settings } from "./settings.js";

/** What requests, jobs, ticks and tasks have in common: a scope, a signal, listeners, and work to wait for at the end. */
export abstract class BaseRun implements Run {
  // `declare` and the constructor, in place of field initialisers: one of these is made for every request.
  declare settings: Settings;
  /** Present if the run has a timeout. */
  declare deadline: Deadline | undefined;

  #scope: Scope | undefined;
  #abort: AbortController | undefined;
  #work: Promise<unknown>[] | undefined;
  #onEnd: (() => unknown)[] | undefined;
  #onError: { readonly listeners: ((error: unknown) => unknown)[]; readonly told: Set<unknown> } | undefined;
  #finished = false;

  constructor(settings: Settings) {
    this.settings = settings;
  }

  abstract readonly kind: Run["kind"];
  abstract readonly name: string;

  /** The subject of a log line about this run. */
  protected abstract describeFailure(): string;

  /** Sets this kind of run's own values on its new scope. */
  protected abstract openScope(scope: Scope): void;

  /** Arranges for `abort` to be called if the client leaves. Called when the signal is first wanted. */
  protected watchClient?(): void;

  get scope(): Scope {
    if (!this.#scope) {
      this.#scope = this.settings.container.createScope();
      this.openScope(this.#scope);
      // Work that outlived its run gets a closed scope, not one that nobody will dispose.
      if (this.#finished) void disposeMaybeAsync(this.#scope);
    }
    return this.#scope;
  }

  /** Runs what the host calls for outside the pipeline, such as a stream's next chunk, as part of this run. */
  inScope<T>(work: () => T): T {
    const enter = scopeEntry(this.settings.container);
    return enter ? enter(this, work) : work();
  }

  /** A singleton comes straight from the container, so that a run which needs no scope never makes one. */
  resolve<T>(key: Key<T>): MaybePromise<T> {
    const { container } = this.settings;
    return resolveMaybeAsync(lifetimeOf(container, key) === "singleton" ? container : this.scope, key);
  }

  /** Made when first wanted: a signal costs as much as all the rest of a run. */
  get signal(): AbortSignal {
    if (!this.#abort) {
      this.#abort = new AbortController();
      this.watchClient?.();
    }
    return this.#abort.signal;
  }

  /** The signal's listeners run as part of this run, whoever aborts it. */
  abort(reason?: unknown): void {
    const controller = (this.#abort ??= new AbortController());
    this.inScope(() => controller.abort(reason));
  }

  cancelTimeout(): void {
    this.deadline?.cancel();
  }

  // A getter, so that it can be destructured.
  get waitUntil(): Run["waitUntil"] {
    return (work) => {
      const failed = (error: unknown): void => this.report(error, `Background work of ${this.name} failed`);
      (this.#work ??= []).push(Promise.resolve(work).catch(failed));
    };
  }

  /** Whether `finish` would have to wait for something before it disposes the scope. */
  get hasBackgroundWork(): boolean {
    return !!this.#work?.length;
  }

  onEnd(listener: () => unknown): void {
    (this.#onEnd ??= []).push(listener);
  }

  onError(listener: (error: unknown) => unknown): void {
    (this.#onError ??= { listeners: [], told: new Set() }).listeners.push(listener);
  }

  /** Tells the `onError` listeners, once for each error. */
  emitError(error: unknown): void {
    if (!this.#onError || this.#onError.told.has(error)) return;
    this.#onError.told.add(error);
    for (const listener of this.#onError.listeners) this.#callListener(() => listener(error));
  }

  /** Logs an unexpected error of the run itself or, given a `subject`, of work beside it. Never throws. */
  report(error: unknown, subject?: string): void {
    // Being cut off by a client that left is no fault.
    if (this.#abort?.signal.aborted && (error as Error | undefined)?.name === "AbortError") return;
    if (!subject) this.emitError(error);
    const message = (subject ?? this.describeFailure()) + whileBuilding(error);
    this.waitUntil(this.inScope(() => logError(() => this.resolve(LOGGER), error, message)));
  }

  /** Ends the run; call it once. Returns a promise, which never rejects, if there is anything left to wait for. */
  finish(): Promise<void> | undefined {
    // A listener may add another.
    for (let listener; (listener = this.#onEnd?.shift());) this.#callListener(listener);
    // Work may add more work, and all of it may use the scope.
    if (this.#work?.length) return Promise.all(this.#work.splice(0)).then(() => this.finish());
    this.#finished = true;
    return this.#scope && this.#dispose(this.#scope);
  }

  /** A listener that does not wait makes no promise, so the run can still end at once. */
  #callListener(listener: () => unknown): void {
    try {
      const result = this.inScope(listener);
      if (isPending(result)) this.waitUntil(result);
    } catch (error) {
      this.waitUntil(Promise.reject(error));
    }
  }

  /** Disposers run as part of this run, or `current` would show them whichever run happened to end it. */
  #dispose(scope: Scope): Promise<void> | undefined {
    const failed = (error: unknown): void => this.report(error, `Disposing the scope of ${this.name} failed`);
    try {
      return this.inScope(() => disposeMaybeAsync(scope))?.catch(failed);
    } catch (error) {
      failed(error);
      return undefined;
    }
  }
}

/** Shows a run to the modules' `onRun` hooks, and then does `work` inside whatever context they have entered. */
export function observe<T>(run: BaseRun, work: () => T, from = 0): T {
  const hook = run.settings.runHooks[from];
  if (!hook) return work();
  let outcome: { value: T } | undefined;
  const proceed = (): { value: T } => (outcome ??= { value: observe(run, work, from + 1) });
  try {
    hook(run, () => void proceed());
  } catch (error) {
    run.report(error, `An onRun hook failed for ${run.name}`);
  }
  return proceed().value;
}
