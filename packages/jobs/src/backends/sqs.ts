// The two calls that jobs make to SQS. The SDK is loaded by the first, so an invocation that makes none does not wait for it.
import type { SQS } from "@aws-sdk/client-sqs";
import type { Named } from "../define/definition.js";
import type { Message } from "../message/message.js";
import { within } from "../run/timers.js";
import { ADD_TIMEOUT, type Placement, type Sender } from "./backend.js";
import { bindingOf, refuseKey, refuseOversize, secondsOf, type Env } from "./platform.js";

const LONGEST_DELAY = 15 * 60_000;
/** In bytes. A queue may be set to take less. */
const LARGEST_MESSAGE = 2 ** 20;
/** The longest that SQS can keep a message. */
export const RETENTION_DAYS = 14;

export const variableOf = (queue: Named): string => `${bindingOf(queue)}_URL`;

export function urlIn(env: Env, queue: Named): string | undefined {
  const url = env[variableOf(queue)];
  return typeof url === "string" && /^https?:\/\/[^/]+\/./.test(url) ? url : undefined;
}

export const noUrl = (queue: Named): string =>
  `The variable ${variableOf(queue)} must hold the URL of an SQS queue. \`di-http jobs --format sam\` prints a template that sets it.`;

/** One for each origin, since a request is signed for its queue's region. */
const clients = new Map<string, Promise<SQS>>();

async function connect(origin: string): Promise<SQS> {
  // Within a `try`, a bundler lets the import be when the package is not installed.
  try {
    const { SQS } = await import("@aws-sdk/client-sqs");
    const { AWS_ENDPOINT_URL, AWS_ENDPOINT_URL_SQS } = process.env;
    return new SQS({
      region: /\/sqs\.([\w-]+)\.amazonaws\./.exec(origin)?.[1],
      // The SDK would otherwise pass over an endpoint that the environment sets, such as an emulator's.
      useQueueUrlAsEndpoint: !(AWS_ENDPOINT_URL_SQS || AWS_ENDPOINT_URL),
    });
  } catch (cause) {
    throw new Error("Jobs on Lambda need the package @aws-sdk/client-sqs, which cannot be loaded.", { cause });
  }
}

async function call(
  url: string,
  request: (sqs: SQS, options: { abortSignal: AbortSignal }) => Promise<unknown>,
): Promise<void> {
  const { origin } = new URL(url);
  const sqs = await (clients.get(origin) ?? clients.set(origin, connect(origin)).get(origin)!);
  const abort = new AbortController();
  if (await within(ADD_TIMEOUT, request(sqs, { abortSignal: abort.signal }))) return;
  abort.abort();
  throw new Error(`SQS did not answer within ${ADD_TIMEOUT} ms.`);
}

/** JSON may hold these two characters as they are, and SQS refuses them. */
const textOf = (message: Message): string =>
  JSON.stringify(message).replace(/[\ufffe\uffff]/g, (sign) => `\\u${sign.charCodeAt(0).toString(16)}`);

/** Throws unless the queue can take a job in this way. */
function urlFor(env: Env, queue: Named, placement: Placement): string {
  const { delay } = placement;
  const url = urlIn(env, queue);
  if (!url) throw new Error(noUrl(queue));
  if (delay && url.endsWith(".fifo")) throw new RangeError("A FIFO queue cannot delay one job.");
  if (delay > LONGEST_DELAY) throw new RangeError(`SQS can delay a job by 15 minutes at most, not by ${delay} ms.`);
  refuseKey(placement, "SQS");
  return url;
}

export const sqsSender = (env: Env): Sender => ({
  check(queue, message, placement) {
    urlFor(env, queue, placement);
    refuseOversize(textOf(message), LARGEST_MESSAGE, "SQS");
  },
  async send(queue, message, placement) {
    const QueueUrl = urlFor(env, queue, placement);
    const order = QueueUrl.endsWith(".fifo")
      ? { MessageGroupId: queue.name, MessageDeduplicationId: message.id }
      : { DelaySeconds: secondsOf(placement.delay) || undefined };
    await call(QueueUrl, (sqs, options) =>
      sqs.sendMessage({ QueueUrl, MessageBody: textOf(message), ...order }, options),
    );
    return message.id;
  },
});

/** Has a message that is being processed come again after `delay` milliseconds. */
export async function postpone(QueueUrl: string, ReceiptHandle: string, delay: number): Promise<void> {
  const VisibilityTimeout = secondsOf(delay);
  await call(QueueUrl, (sqs, options) =>
    sqs.changeMessageVisibility({ QueueUrl, ReceiptHandle, VisibilityTimeout }, options),
  );
}
