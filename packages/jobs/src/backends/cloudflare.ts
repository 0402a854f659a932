import type { Fault, Named, Schedule } from "../define/definition.js";
import type { Message } from "../message/message.js";
import { within } from "../run/timers.js";
import { toCron } from "../schedule/dialects.js";
import { parsePattern } from "../schedule/pattern.js";
import { ADD_TIMEOUT, type Placement } from "./backend.js";
import { bindingOf, bothDays, concurrencyOf, deliver, eachAtMost, fire, secondsOf } from "./platform.js";
import { pastLimits, pastRetention, refuseKey, refuseOversize } from "./platform.js";
import type { Env, Invocation, Platform } from "./platform.js";

interface QueueBinding {
  send(body: Message, options: { contentType: "json"; delaySeconds?: number }): Promise<unknown>;
}

interface Batch {
  readonly queue: string;
  readonly messages: readonly {
    readonly body: unknown;
    readonly attempts: number;
    ack(): void;
    retry(options?: { delaySeconds: number }): void;
  }[];
}

interface Trigger {
  readonly cron: string;
  readonly scheduledTime: number;
  noRetry?(): void;
}

const HOST = "Cloudflare";
const LONGEST_DELAY_HOURS = 24;
/** In bytes. */
const LARGEST_MESSAGE = 128_000;

function bindingIn(env: Env, queue: Named): QueueBinding | undefined {
  const binding = env[bindingOf(queue)] as QueueBinding | undefined;
  return typeof binding?.send === "function" ? binding : undefined;
}

const noBinding = (queue: Named): string =>
  `The Worker has no queue binding named ${bindingOf(queue)}. \`di-http jobs --format wrangler\` prints one. On Bun or Deno, call runJobs(app) before serving.`;

/** Throws unless the queue can take a job in this way. */
function bindingFor(env: Env, queue: Named, placement: Placement): QueueBinding {
  const { delay } = placement;
  const binding = bindingIn(env, queue);
  if (!binding) throw new Error(noBinding(queue));
  if (delay > LONGEST_DELAY_HOURS * 3_600_000)
    throw new RangeError(`${HOST} can delay a job by ${LONGEST_DELAY_HOURS} hours at most, not by ${delay} ms.`);
  refuseKey(placement, HOST);
  return binding;
}

function objectionsTo(schedule: Schedule): Fault[] {
  const { label, timeZone } = schedule;
  const zone: Fault = [label, `Cron Triggers run in UTC alone, so they cannot follow ${timeZone}. Leave out timeZone.`];
  return [...(timeZone === "UTC" ? [] : [zone]), ...bothDays(schedule, HOST)];
}

async function consume({ queue: source, messages }: Batch, invocation: Invocation): Promise<void> {
  const known = invocation.work.consumers.find(({ queue }) => queue.name === source);
  const bodies = messages.map(({ body }) => body);
  await eachAtMost(concurrencyOf(invocation.work, known, bodies), messages, async (message) => {
    const outcome = await deliver(invocation, known, source, message.body, message.attempts);
    if (outcome.kind === "done") message.ack();
    // Running out of retries is a message's only way to the dead-letter queue.
    else message.retry({ delaySeconds: outcome.kind === "retry" ? secondsOf(outcome.delay) : 0 });
  });
}

/** A trigger in the spelling of `Schedule.cron`, since it may have been written by hand. */
function spellingOf(cron: string): string {
  try {
    return toCron(parsePattern(cron, 1));
  } catch {
    return cron;
  }
}

async function tick(trigger: Trigger, { work, runner }: Invocation): Promise<void> {
  trigger.noRetry?.();
  const cron = spellingOf(trigger.cron);
  const due = work.schedules.filter((schedule) => schedule.cron === cron);
  if (due.length) return fire(due, new Date(trigger.scheduledTime), runner);
  throw new Error(
    `No @Cron method matches the trigger "${trigger.cron}", which to Cloudflare means "${cron}". \`di-http jobs --format wrangler\` prints the app's triggers.`,
  );
}

/** Cloudflare Queues and Cron Triggers. */
export const cloudflare: Platform = {
  objections: (work) => [
    ...work.schedules.flatMap(objectionsTo),
    ...pastLimits(work, HOST, { hours: LONGEST_DELAY_HOURS, attempts: 101 }),
  ],

  warnings: (consumed) =>
    pastRetention(
      consumed,
      4,
      "That is Cloudflare's default: raise it with `wrangler queues update --message-retention-period-secs`, to 14 days at most, or lower attempts or backoff.",
    ),

  // A consumer needs no binding.
  unbound: (env, added) =>
    added.filter((queue) => !bindingIn(env, queue)).map((queue) => [`The queue "${queue.name}"`, noBinding(queue)]),

  sender: (env) => ({
    check(queue, message, placement) {
      bindingFor(env, queue, placement);
      refuseOversize(JSON.stringify(message), LARGEST_MESSAGE, HOST);
    },
    async send(queue, message, placement) {
      const { delay } = placement;
      const binding = bindingFor(env, queue, placement);
      const sent = binding.send(message, { contentType: "json", ...(delay && { delaySeconds: secondsOf(delay) }) });
      if (!(await within(ADD_TIMEOUT, sent))) throw new Error(`${HOST} did not confirm it within ${ADD_TIMEOUT} ms.`);
      return message.id;
    },
  }),

  handlerFor: (event) => (invocation) =>
    "messages" in (event as object) ? consume(event as Batch, invocation) : tick(event as Trigger, invocation),
};
