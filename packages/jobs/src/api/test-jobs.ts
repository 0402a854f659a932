import type { Class } from "@di-http/core";
import type { App, ModuleHooks } from "@di-http/http";
import { BROKER } from "../app/broker.js";
import { JOBS, type Jobs } from "../app/jobs.js";
import { QUEUE_CONTEXT } from "../app/context.js";
import type { FailedJob } from "../backends/memory.js";
import { refuseExtra } from "../define/options.js";

/** In milliseconds: how long `drain` waits for `waitUntil` work. A test may be holding that work back on purpose. */
const PATIENCE = 2000;
/** In milliseconds: how often it looks for jobs meanwhile, since the work may be waiting for one. */
const POLL = 10;

// Taken now, since a test may put fake timers in its place.
const { setTimeout } = globalThis;

/** What `testJobs` gives. Both functions start the app if need be. */
export interface TestJobs {
  /**
   * Runs all that is queued or that `waitUntil` work adds, delays and retries included, without waiting for those.
   * Resolves to the jobs that were given up.
   */
  readonly drain: () => Promise<FailedJob[]>;
  /** Runs a `@Cron` method once, as if it were due at `scheduledAt` (now, by default). Rejects with what it throws. */
  readonly tick: <T extends object>(target: Class<T>, method: keyof T & string, scheduledAt?: Date) => Promise<void>;
}

/** For each app under test, the `waitUntil` work that has not settled. */
const backgrounds = new WeakMap<Jobs, Set<Promise<unknown>>>();

function watchBackground({ onRun }: ModuleHooks): Set<Promise<unknown>> {
  const pending = new Set<Promise<unknown>>();
  onRun((run) => {
    const { waitUntil } = run;
    const value: typeof waitUntil = (given) => {
      const work = Promise.resolve(given);
      const forget = (): unknown => pending.delete(work);
      pending.add(work);
      work.then(forget, forget);
      waitUntil(work);
    };
    Object.defineProperty(run, "waitUntil", { value, configurable: true });
  });
  return pending;
}

/** Runs the jobs that are queued at this moment, and those that they add. */
export async function runQueued(app: App): Promise<FailedJob[]> {
  await app.start();
  const jobs = app.container.resolve(JOBS)(app)!;
  const { memory } = await app.container.resolveAsync(BROKER);
  return memory.drain(jobs.work.consumers, jobs.runner("memory"));
}

async function drain(app: App, background: ReadonlySet<Promise<unknown>>): Promise<FailedJob[]> {
  const failed: FailedJob[] = [];
  for (let waited = 0; ;) {
    // Work that ends during `runQueued` may add its job too late for that call.
    const wasIdle = !background.size;
    failed.push(...(await runQueued(app)));
    if (wasIdle && !background.size) return failed;
    if (waited >= PATIENCE) break;
    const pause = new Promise<number>((resolve) => setTimeout(resolve, POLL, POLL));
    waited += await Promise.race([pause, Promise.allSettled(background).then(() => 1)]);
  }
  console.warn(`drain() has stopped waiting for waitUntil work after ${PATIENCE} ms. That work may still add jobs.`);
  return failed;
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
  const background = backgrounds.get(jobs) ?? watchBackground(jobs.hooks);
  backgrounds.set(jobs, background);
  return {
    drain: () => drain(app, background),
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
