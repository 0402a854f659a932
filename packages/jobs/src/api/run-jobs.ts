import { runApp, type App } from "@di-http/http";
import { checkOptions } from "../define/options.js";

/** Options of `runJobs`. */
export interface RunJobsOptions {
  /** How long closing waits for running jobs before it aborts them, in milliseconds. 10,000 by default. */
  deadline?: number | undefined;
  /** `false` leaves SIGTERM and SIGINT to you. */
  signals?: boolean | undefined;
}

/** What `runJobs` gives. */
export interface RunningJobs extends AsyncDisposable {
  /** Stops taking jobs, lets the running ones finish within the deadline, then disposes the app. */
  readonly close: () => Promise<void>;
}

/**
 * Starts an app and runs its jobs, in a process with no server, as `runApp` does. `listen` does this by itself.
 *
 * @example
 * const { close } = await runJobs(app);
 */
export async function runJobs(app: App, options: RunJobsOptions = {}): Promise<RunningJobs> {
  checkOptions("runJobs", options, ["deadline", "signals"]);
  return runApp(app, options);
}
