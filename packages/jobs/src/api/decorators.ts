import { jobDecorator, type JobDecorator } from "@di-http/http";
import { JOBS } from "../app/jobs.js";
import { isQueue, type Details, type Job, type QueueDefinition, type Tick } from "../define/definition.js";
import { requireCount } from "../define/numbers.js";
import { checkOptions, refuseExtra } from "../define/options.js";

/** Options of `@Consume`. */
export interface ConsumeOptions {
  /** How many jobs of the queue one process runs at once. 1 by default. */
  concurrency?: number | undefined;
}

/** Options of `@Cron`. */
export interface CronOptions {
  /** Such as `"Europe/Paris"`. UTC by default. */
  timeZone?: string | undefined;
}

/**
 * Has a method run each job of a queue. A throw is retried. List the class in the app's `jobs`.
 *
 * @example
 * \@Consume(Emails, { concurrency: 5 })
 * send({ data }: Job<typeof Emails>) {}
 */
export function Consume<Q extends QueueDefinition>(
  queue: Q,
  options: ConsumeOptions = {},
  ...extra: []
): JobDecorator<Job<Q>> {
  if (!isQueue(queue)) {
    const hint = queue === undefined ? " An import cycle is the likely cause." : "";
    throw new TypeError(`@Consume needs what queue() returns, but got ${typeof queue}.${hint}`);
  }
  refuseExtra("@Consume", extra);
  checkOptions("@Consume", options, ["concurrency"]);
  return jobDecorator("@Consume", JOBS, {
    queue,
    concurrency: requireCount(options.concurrency ?? 1, "concurrency"),
  } satisfies Details);
}

/**
 * Has a method run on a schedule of five fields: minute, hour, day of the month, month and day of the week. List the
 * class in the app's `jobs`.
 *
 * @example
 * \@Cron("0 3 * * MON", { timeZone: "Europe/Paris" })
 * digest({ scheduledAt }: Tick) {}
 */
export function Cron(expression: string, options: CronOptions = {}, ...extra: []): JobDecorator<Tick> {
  if (typeof expression !== "string") throw new TypeError('@Cron needs an expression, such as @Cron("0 3 * * *").');
  refuseExtra("@Cron", extra);
  checkOptions("@Cron", options, ["timeZone"]);
  return jobDecorator("@Cron", JOBS, { expression, timeZone: options.timeZone ?? "UTC" } satisfies Details);
}
