import type { Schedule } from "../define/definition.js";
import type { Runner } from "../run/runner.js";
import { within } from "../run/timers.js";
import { bothDays, concurrencyOf, deliver, eachAtMost, fire, pastLimits, pastRetention } from "./platform.js";
import type { Invocation, Platform } from "./platform.js";
import { noUrl, postpone, RETENTION_DAYS, sqsSender, urlIn } from "./sqs.js";

interface SqsRecord {
  readonly eventSource: string;
  readonly eventSourceARN: string;
  readonly messageId: string;
  readonly receiptHandle: string;
  readonly body: string;
  readonly attributes?: { readonly ApproximateReceiveCount?: string };
}

/** What a schedule at EventBridge Scheduler sends. It lives in deployed templates, so it is a stored format. */
export interface SchedulerInput {
  readonly v: 1;
  readonly schedule: Schedule["id"];
  readonly scheduledAt: string;
}

/** In milliseconds: how long before the function's timeout its jobs are aborted, so that it can still answer. */
const MARGIN = 1000;

/** Waits for `work`, but only until the invocation is about to time out. */
async function inTime(context: unknown, runner: Runner, work: Promise<unknown>): Promise<boolean> {
  const left =
    (context as { getRemainingTimeInMillis?(): number } | undefined)?.getRemainingTimeInMillis?.() ?? Infinity;
  if (await within(Math.max(left - MARGIN, left / 2), work)) return true;
  await runner.stop(0);
  return false;
}

async function consume(records: readonly SqsRecord[], context: unknown, invocation: Invocation): Promise<object> {
  const { work, runner, env } = invocation;
  const unfinished = new Set(records);

  async function consumeFrom(arn: string): Promise<void> {
    const source = arn.split(":").at(-1)!;
    const isFifo = source.endsWith(".fifo");
    const own = records.filter(({ eventSourceARN }) => eventSourceARN === arn);
    const known = work.consumers.find(({ queue }) => urlIn(env, queue)?.endsWith(`/${source}`));
    const url = known && urlIn(env, known.queue);
    const bodies = own.map(({ body }) => body);
    let isBlocked = false;

    await eachAtMost(isFifo ? 1 : concurrencyOf(work, known, bodies), own, async (record) => {
      if (isBlocked) return;
      const attempt = Number(record.attributes?.ApproximateReceiveCount ?? 1);
      const outcome = await deliver(invocation, known, source, record.body, attempt);
      if (outcome.kind === "done") return void unfinished.delete(record);
      // To keep their order, the messages behind a failed one go back with it.
      isBlocked = isFifo;
      if (outcome.kind === "interrupted") return;
      try {
        if (!url) throw new Error(`No queue of the app has ${source} as its URL.`);
        // One that is given up comes back at once, since its next delivery is what moves it to the dead-letter queue.
        await postpone(url, record.receiptHandle, outcome.kind === "retry" ? outcome.delay : 0);
      } catch (error) {
        await runner.log.error(
          error,
          `A message of ${source} cannot be timed, and will return after the queue's visibility timeout`,
        );
      }
    });
  }

  const arns = new Set(records.map(({ eventSourceARN }) => eventSourceARN));
  await inTime(context, runner, Promise.all(Array.from(arns, consumeFrom)));
  return { batchItemFailures: Array.from(unfinished, ({ messageId }) => ({ itemIdentifier: messageId })) };
}

async function tick(input: SchedulerInput, context: unknown, { work, runner }: Invocation): Promise<void> {
  const due = work.schedules.filter(({ id }) => id === input.schedule);
  const scheduledAt = new Date(input.scheduledAt);
  if (!due.length)
    throw new Error(
      `No @Cron method has the schedule "${input.schedule}". \`di-http jobs --format sam\` prints the app's schedules.`,
    );
  if (Number.isNaN(scheduledAt.getTime()))
    throw new Error(
      'The event\'s "scheduledAt" is no time. In a schedule\'s input, give it as "<aws.scheduler.scheduled-time>".',
    );
  const fired = fire(due, scheduledAt, runner);
  await inTime(context, runner, fired);
  return fired;
}

/** SQS and EventBridge Scheduler. */
export const lambda: Platform = {
  objections: (work) => [
    ...work.schedules.flatMap((schedule) => bothDays(schedule, "EventBridge")),
    // SQS counts its 12 hours from the delivery, not from the failure.
    ...pastLimits(work, "SQS", { hours: 11, attempts: 1000 }),
  ],

  warnings: (consumed) =>
    pastRetention(consumed, RETENTION_DAYS, "SQS keeps no message longer, so lower attempts or backoff."),

  // A consumer needs the URL to time its retries.
  unbound: (env, added, consumed) =>
    [...added, ...consumed]
      .filter((queue) => !urlIn(env, queue))
      .map((queue) => [`The queue "${queue.name}"`, noUrl(queue)]),

  sender: sqsSender,

  handlerFor(event, context) {
    const { Records, v, schedule } = Object(event) as Partial<SchedulerInput & { Records: SqsRecord[] }>;
    if (Records?.[0]?.eventSource === "aws:sqs") return (invocation) => consume(Records, context, invocation);
    if (v === 1 && typeof schedule === "string")
      return (invocation) => tick(event as SchedulerInput, context, invocation);
    return undefined;
  },
};
