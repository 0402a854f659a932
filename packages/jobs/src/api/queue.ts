import { token, type Token } from "@di-http/core";
import { requireSchema, type InputOf, type OutputOf, type Schema } from "@di-http/schema/internal";
import { BROKER, type Broker } from "../app/broker.js";
import { JOBS, type Jobs } from "../app/jobs.js";
import { QUEUE, type QueueDefinition } from "../define/definition.js";
import { requireCount, requireMilliseconds } from "../define/numbers.js";
import { checkOptions } from "../define/options.js";

/** Options of `queue`. */
export interface QueueOptions {
  /** How often a job is tried before it is given up. 3 by default. */
  attempts?: number | undefined;
  /** In milliseconds: the wait before the second attempt. It doubles for each further one, up to an hour. 1,000 by default. */
  backoff?: number | undefined;
}

/** Options of `add`. */
export interface AddOptions {
  /** In milliseconds: how long the job waits before it may run. */
  delay?: number | undefined;
  /** While a job of the queue with this key waits or runs, nothing is added, and `add` gives that job's id. */
  key?: string | undefined;
  /** Inside a transaction: adds the job now, whether or not the transaction commits. */
  immediately?: boolean | undefined;
}

interface Producer<Input> {
  /** Validates the data, and resolves to the job's id once the back end, or the running transaction, has the job. */
  readonly add: (data: Input, options?: AddOptions) => Promise<string>;
}

/** What `queue` makes: the key to depend on for adding jobs, and the argument of `@Consume`. */
export interface QueueToken<Input, Output = Input> extends QueueDefinition<Input, Output>, Token<Producer<Input>> {}

/** What a queue's token resolves to. */
export type Queue<Q extends QueueDefinition> = Producer<InputOf<Q["schema"]>>;

/** The limits are those of text in a PostgreSQL index. They hold everywhere, so that a key fits any back end. */
function checkKey(key: unknown): void {
  if (typeof key !== "string" || !key || key.length > 500 || key.includes("\0") || /\p{Surrogate}/u.test(key))
    throw new TypeError("key must be well-formed text of 1 to 500 characters, with no NUL.");
}

function producerOf(definition: QueueDefinition, broker: Broker, jobsOf: () => Jobs | undefined): Producer<unknown> {
  // Starting finds and checks the queues in `deps`. This is for a queue that `inject` or a script asks for.
  const joinApp = (): unknown => (broker.context.hooks ??= jobsOf()?.hooks);
  joinApp();
  const fault = broker.faultOf(definition);
  if (fault) throw new Error(fault.join(": "));
  return {
    async add(data, options = {}) {
      checkOptions("add", options, ["delay", "key", "immediately"]);
      const { key, immediately = false } = options;
      const delay = requireMilliseconds(options.delay ?? 0, "delay");
      if (key !== undefined) checkKey(key);
      if (typeof immediately !== "boolean") throw new TypeError("immediately must be true or false.");
      joinApp();
      return broker.add(definition, data, { delay, key }, immediately);
    },
  };
}

/**
 * Declares a queue of jobs whose data fits `schema`. Back ends store jobs under `name`, so it must not change.
 *
 * @example
 * export const Emails = queue("emails", v.object({ to: v.string() }), { attempts: 5 });
 */
export function queue<S extends Schema>(
  name: string,
  schema: S,
  options: QueueOptions = {},
): QueueToken<InputOf<S>, OutputOf<S>> {
  if (typeof name !== "string" || !/^[a-z][\w.-]{0,49}$/i.test(name))
    throw new TypeError(
      `A queue's name is a letter and up to 49 more letters, digits, "-", "_" or ".", not ${JSON.stringify(name)}.`,
    );
  checkOptions("queue", options, ["attempts", "backoff"]);
  const definition: QueueDefinition = {
    name,
    schema: requireSchema(schema, `queue("${name}")`),
    attempts: requireCount(options.attempts ?? 3, "attempts"),
    backoff: requireMilliseconds(options.backoff ?? 1000, "backoff"),
  };
  const key = token(`queue "${name}"`, {
    deps: [BROKER, JOBS],
    factory: (broker, jobsOf) => producerOf(definition, broker, jobsOf),
  });
  return Object.assign(key, definition, { [QUEUE]: true });
}
