import type { Class } from "@di-http/core";
import type { App } from "@di-http/http";
import { BROKER } from "../app/broker.js";
import { JOBS } from "../app/jobs.js";
import { QUEUE_CONTEXT } from "../app/context.js";
import type { FailedJob } from "../backends/memory.js";
import { refuseExtra } from "../define/options.js";

/** What `testJobs` gives. Both functions start the app if need be. */
export interface TestJobs {
  /** Runs all that is queued, delays and retries included, without waiting. Resolves to the jobs that were given up. */
  readonly drain: () => Promise<FailedJob[]>;
  /** Runs a `@Cron` method once, as if it were due at `scheduledAt` (now, by default). Rejects with what it throws. */
  readonly tick: <T extends object>(target: Class<T>, method: keyof T & string, scheduledAt?: Date) => Promise<void>;
}

/**
 * Keeps an app's jobs in memory from now on, whatever its back end, and runs them only when told to.
 *
 * @example
 * const jobs = testJobs(app);
 * await testFetch(app)("/signup", { method: "POST" });
 * await jobs.drain();
 */
export function testJobs(app: App, ...extra: []): TestJobs {
  refuseExtra("testJobs", extra);
  const jobs = app?.container?.resolve(JOBS)(app);
  if (!jobs) throw new TypeError("Expected an app made by createApp().");
  jobs.testing = app.container.resolve(QUEUE_CONTEXT).testing = true;
  return {
    async drain() {
      await app.start();
      const { memory } = await app.container.resolveAsync(BROKER);
      return memory.drain(jobs.work.consumers, jobs.runner("memory"));
    },
    async tick(target, method, scheduledAt = new Date()) {
      await app.start();
      const schedule = jobs.work.schedules.find((each) => each.target === target && each.member === method);
      if (!schedule)
        throw new TypeError(`${target?.name}.${method} is not a @Cron method of a class in the app's jobs.`);
      const outcome = await jobs.runner("memory").tick(schedule, scheduledAt);
      if (outcome.kind === "failed") throw outcome.error;
    },
  };
}
