// What Workers and Lambda have in common: the host keeps the queues and the clock, and calls the app with events.
import { retryDelay } from "../define/definition.js";
import type { Consumer, Fault, Named, QueueDefinition, Schedule, Work } from "../define/definition.js";
import { queueNameOf } from "../message/message.js";
import type { Outcome } from "../run/run.js";
import type { Runner } from "../run/runner.js";
import type { Placement, Sender } from "./backend.js";

/** A Worker's bindings, or a function's environment variables. */
export type Env = Readonly<Record<string, unknown>>;

/** One event's share of an app. */
export interface Invocation {
  readonly work: Work;
  readonly runner: Runner;
  readonly env: Env;
}

/** As much of a queue as decides when its jobs are tried. */
export type Retries = Pick<QueueDefinition, "name" | "attempts" | "backoff">;

export interface Platform {
  /** What this host cannot do. */
  objections(work: Work): Fault[];
  /** What may go wrong on this host with the queues that an app consumes, though the app can run. */
  warnings(consumed: readonly Retries[]): Fault[];
  /** The queues that `env` gives no way to reach, of those that the app adds to and those that it consumes. */
  unbound(env: Env, added: readonly Named[], consumed: readonly Named[]): Fault[];
  sender(env: Env): Sender;
  /** What answers an event, if it is one of queues or schedules. */
  handlerFor(event: unknown, context?: unknown): ((invocation: Invocation) => Promise<unknown>) | undefined;
}

/** `EMAILS_QUEUE` for "emails", and `SEND_MAIL_QUEUE` for "send-mail" or "sendMail". */
export function bindingOf({ name }: Named): string {
  return `${name
    .replace(/([a-z\d])([A-Z])/g, "$1_$2")
    .replace(/\W/g, "_")
    .toUpperCase()}_QUEUE`;
}

/** Both hosts count in whole seconds. A job is never early. */
export const secondsOf = (milliseconds: number): number => Math.ceil(milliseconds / 1000);

export function refuseKey({ key }: Placement, host: string): void {
  if (key) throw new Error(`${host} cannot tell whether a job with a key waits or runs. Leave out key.`);
}

/** `most` is in bytes. */
export function refuseOversize(text: string, most: number, host: string): void {
  const { length } = new TextEncoder().encode(text);
  if (length > most) throw new RangeError(`${host} takes a message of ${most} bytes at most, and this has ${length}.`);
}

/** The consumers whose retries go beyond what a host allows. */
export function pastLimits({ consumers }: Work, host: string, most: { hours: number; attempts: number }): Fault[] {
  return consumers.flatMap(({ label, queue }) => {
    const isSlow = queue.attempts > 1 && retryDelay(queue, queue.attempts) > most.hours * 3_600_000;
    const reasons = [
      isSlow && `${host} can put off a retry by ${most.hours} hours at most. Lower the backoff of "${queue.name}".`,
      queue.attempts > most.attempts &&
        `${host} makes ${most.attempts} attempts at most. Lower those of "${queue.name}".`,
    ];
    return reasons.flatMap((reason): Fault[] => (reason ? [[label, reason]] : []));
  });
}

/** The queues whose last attempt would come after the host has deleted the message, which it keeps for so many `days`. */
export function pastRetention(queues: readonly Retries[], days: number, advice: string): Fault[] {
  return queues.flatMap((queue): Fault[] => {
    let waited = 0;
    for (let attempt = 1; attempt < queue.attempts; attempt++) {
      waited += retryDelay(queue, attempt);
      if (waited < days * 86_400_000) continue;
      const reason = `Only ${attempt} of its ${queue.attempts} attempts fit in ${days} days, and a job that still fails then is deleted without reaching the dead-letter queue. ${advice}`;
      return [[`The queue "${queue.name}"`, reason]];
    }
    return [];
  });
}

export function bothDays({ label, pattern, cron }: Schedule, host: string): Fault[] {
  const reason = `"${cron}" gives both a day of the month and a day of the week, which ${host} cannot be relied on for. Write one @Cron for each.`;
  return pattern.days && pattern.weekdays ? [[label, reason]] : [];
}

/**
 * One delivery. `known` is the consumer that the host's name for the queue leads to. A deployment may name it otherwise,
 * such as "emails-staging", and then the message says whose it is.
 */
export async function deliver(
  { work, runner }: Invocation,
  known: Consumer | undefined,
  source: string,
  body: unknown,
  attempt: number,
): Promise<Outcome> {
  const name = known?.queue.name ?? queueNameOf(body);
  const consumer = known ?? work.consumers.find(({ queue }) => queue.name === name);
  // The host may be set to deliver more often than `attempts` allows.
  if (consumer && attempt <= consumer.queue.attempts) return runner.consume(consumer, body, attempt);
  const error = new Error(
    consumer
      ? `This is delivery ${attempt}, and "${name}" allows ${consumer.queue.attempts}. Have the host move it to a dead-letter queue, as \`di-http jobs\` shows.`
      : `No class in the app's jobs has a @Consume method for "${name ?? source}".`,
  );
  await runner.log.error(error, `A message from ${source} was not run`);
  return { kind: "failed", error };
}

/** Calls `act` for each item, with no more than `limit` calls under way. */
export async function eachAtMost<Item>(
  limit: number,
  items: readonly Item[],
  act: (item: Item) => Promise<void>,
): Promise<void> {
  const rest = items.values();
  const lane = async (): Promise<void> => {
    for (const item of rest) await act(item);
  };
  await Promise.all(Array.from({ length: Math.min(limit, items.length) }, lane));
}

/** How many messages of a batch may run at once. A batch is from one queue. */
export function concurrencyOf({ consumers }: Work, known: Consumer | undefined, bodies: readonly unknown[]): number {
  const names = known ? [] : bodies.map(queueNameOf);
  return (known ?? consumers.find(({ queue }) => names.includes(queue.name)))?.concurrency ?? 1;
}

/** In milliseconds: the longest that either host lets an invocation run. */
const LONGEST_INVOCATION = 15 * 60_000;

/** Runs the schedules that one trigger stands for. Throws if any fails, so that the host records a failure. */
export async function fire(schedules: readonly Schedule[], scheduledAt: Date, runner: Runner): Promise<void> {
  const outcomes = await Promise.all(schedules.map((each) => runner.tick(each, scheduledAt, LONGEST_INVOCATION)));
  for (const outcome of outcomes) {
    if (outcome.kind === "failed") throw outcome.error;
    if (outcome.kind === "interrupted") throw new Error("The tick ran out of time.");
  }
}
