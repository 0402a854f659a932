// The work that modules do for as long as a process lasts, and how it is stopped.
import { checkOptions } from "@di-http/core/internal";
import { settlesWithin } from "../pipeline/deadline.js";
import type { App } from "../route/app.js";
import { ignore } from "../maybe-promise.js";
import { applicationOf, type Application } from "./create-app.js";
import type { Stop } from "./hooks.js";
import { askInspector } from "./inspector.js";
import { closeOnSignal } from "./signals.js";

/** In milliseconds: the time past the deadline that a module gets to tidy up, before it is left behind. */
const GRACE = 2500;

/** Options of `runApp`. */
export interface RunAppOptions {
  /** How long closing waits for work that is under way, in milliseconds. 10,000 by default. */
  deadline?: number | undefined;
  /** `false` leaves SIGTERM and SIGINT to you. */
  signals?: boolean | undefined;
}

/** What `runApp` gives. */
export interface RunningApp extends AsyncDisposable {
  /** Stops the modules' work within the deadline, then disposes the app. */
  readonly close: () => Promise<void>;
}

/** Stops the last to have begun first. They share one deadline, and a failure of one stops none of the others. */
async function stopAll(stops: readonly Stop[], deadline: number): Promise<void> {
  const end = performance.now() + deadline;
  const failures: unknown[] = [];
  for (const stop of stops.toReversed()) {
    const left = Math.max(0, Math.ceil(end - performance.now()));
    const stopping = (async () => stop(left))().catch((error: unknown) => failures.push(error));
    if (!(await settlesWithin(left + GRACE, stopping)))
      failures.push(new Error(`A module's work had not stopped ${GRACE} ms after the deadline of ${deadline} ms.`));
  }
  if (failures.length) throw failures[0];
}

async function beginAll({ modules }: Application): Promise<Stop[]> {
  const stops: Stop[] = [];
  try {
    for (const hook of modules.hooks.onListen) {
      const stop = await hook();
      if (typeof stop === "function") stops.push(stop);
    }
  } catch (error) {
    await stopAll(stops, 0).catch(ignore);
    throw error;
  }
  return stops;
}

/**
 * Starts an app and the lasting work of its modules. Several servers may run one app: the work begins with the first,
 * and ends when the last calls the function that it was given here, which each does once.
 */
async function beginLastingWork(app: Application): Promise<(deadline: number) => Promise<void>> {
  if (askInspector("start", app)) return async () => {};
  await app.lifecycle.start();
  const running = (app.running ??= { holders: 0 });
  running.holders++;
  const stops = await (running.stops ??= beginAll(app)).catch((error: unknown) => {
    app.running = undefined;
    throw error;
  });
  return async (deadline) => {
    if (--running.holders) return;
    app.running = undefined;
    await stopAll(stops, deadline);
  };
}

/** What `listen` and `runApp` have in common: it keeps apps' lasting work going until it is told to stop. */
export class Keeper {
  /** In milliseconds. */
  readonly deadline: number;
  readonly #signals: boolean | undefined;
  readonly #stops: ((deadline: number) => Promise<void>)[] = [];

  constructor({ deadline: given, signals }: RunAppOptions) {
    const deadline = given ?? 10_000;
    if (!(typeof deadline === "number" && deadline >= 0))
      throw new RangeError(`A deadline is a number of milliseconds, 0 or more, not ${String(given)}.`);
    this.deadline = deadline;
    this.#signals = signals;
  }

  async keep(app: Application): Promise<void> {
    this.#stops.push(await beginLastingWork(app));
  }

  /** Stops every app's work within the deadline. It rejects, once all have stopped, if one of them failed to. */
  async stop(): Promise<void> {
    const outcomes = await Promise.allSettled(this.#stops.map((stop) => stop(this.deadline)));
    for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
  }

  /** Makes the `close` that users get. It shuts down once, and so do SIGTERM and SIGINT unless they were declined. */
  closer(shutDown: () => Promise<void>): () => Promise<void> {
    return closeOnSignal(shutDown, this.#signals);
  }
}

/**
 * Starts an app and its modules' lasting work, such as jobs and listeners, in a process with no server. `listen` does
 * this by itself.
 *
 * @example
 * const { close } = await runApp(app);
 */
export async function runApp(app: App, options: RunAppOptions = {}): Promise<RunningApp> {
  checkOptions("runApp", options, "deadline, signals");
  const keeper = new Keeper(options);
  const application = applicationOf(app);
  application.host = "process";
  const wasStarted = application.lifecycle.started;
  await keeper.keep(application).catch(async (error: unknown) => {
    // What was opened for the work would otherwise keep a process alive that does none.
    if (!wasStarted) await app.dispose().catch(ignore);
    throw error;
  });

  async function shutDown(): Promise<void> {
    try {
      await keeper.stop();
    } finally {
      // A server may still be running the same app.
      if (!application.running) await app.dispose();
    }
  }

  const close = keeper.closer(shutDown);
  return { close, [Symbol.asyncDispose]: close };
}
