import { optional, token, type Token } from "@di-http/core";
import type { Message as Envelope } from "@di-http/http";
import { validateBounded } from "@di-http/schema/internal";
import { inMemory } from "#built-in";
import type { Backend, JobBackend, Placement, Query, Sender } from "../backends/backend.js";
import type { MemoryBackend } from "../backends/memory.js";
import type { Fault, Named, QueueDefinition } from "../define/definition.js";
import { misfit } from "../define/misfit.js";
import type { Message } from "../message/message.js";
import { encodeValue } from "../message/values.js";
import { Log } from "../run/log.js";
import { shared } from "../shared.js";
import { hostingOf, QUEUE_CONTEXT, SYSTEMS, type QueueContext } from "./context.js";

/** Register `bullmq()` or `postgres()` under it. Without that, jobs go to the queues of Workers or Lambda, and elsewhere to memory. */
export const JOB_BACKEND: Token<JobBackend> = shared("JOB_BACKEND", () => token<JobBackend>("JOB_BACKEND"));

/** Stands between a container's queues and their back end. It chooses that at each use, since a host may show itself late. */
export class Broker {
  readonly context: QueueContext;
  readonly #registered: JobBackend | undefined;
  readonly #heldIds = new WeakMap<object, Map<string, Promise<string>>>();
  #opened: Backend | undefined;
  #memory: MemoryBackend | undefined;
  #hasWarned = false;

  constructor(registered: JobBackend | undefined, context: QueueContext) {
    if (registered !== undefined && typeof registered?.open !== "function")
      throw new TypeError("JOB_BACKEND must be what bullmq() or postgres() returns.");
    this.#registered = registered;
    this.context = context;
  }

  get memory(): MemoryBackend {
    return (this.#memory ??= inMemory());
  }

  /** The back end's name, for traces and metrics. */
  get system(): string {
    if (this.#registered && !this.context.testing) return "bullmq";
    const hosting = hostingOf(this.context);
    return hosting ? SYSTEMS[hosting.name] : "memory";
  }

  /** The back end that this process can take work from, unless its host has the queues. */
  backend(): Backend | undefined {
    if (this.context.testing) return this.memory;
    if (this.#registered) return (this.#opened ??= this.#registered.open(this.#log()));
    if (hostingOf(this.context)) return undefined;
    if (!this.#hasWarned) {
      this.#hasWarned = true;
      void this.#log().info(
        { backend: "memory" },
        "Jobs are kept in memory, and do not survive a restart. To keep them, register a JOB_BACKEND",
      );
    }
    return this.memory;
  }

  /** Why jobs could not be added to a queue, if that is known already. */
  faultOf(queue: QueueDefinition): Fault | undefined {
    const hosting = this.#registered ? undefined : hostingOf(this.context);
    return hosting?.env && hosting.platform.unbound(hosting.env, [queue], [])[0];
  }

  async add(queue: QueueDefinition, given: unknown, placement: Placement, immediately: boolean): Promise<string> {
    const validation = validateBounded(queue.schema, given);
    // With a schema that does not wait, the data is copied before the caller can change it.
    const { issues } = "then" in validation ? await validation : validation;
    if (issues) throw Object.assign(new TypeError(misfit(queue, issues)), { issues });

    try {
      // The input is stored rather than the output, since the consumer's schema will be applied to it.
      const message: Message = { v: 1, queue: queue.name, id: crypto.randomUUID(), data: encodeValue(given) };
      return await this.#send(queue, message, placement, immediately);
    } catch (cause) {
      throw new Error(`Cannot add a job to "${queue.name}": ${(cause as Error).message}`, { cause });
    }
  }

  async close(): Promise<void> {
    await this.#opened?.close?.();
  }

  /** Sends through the app's `onSend` hooks. A transaction is one of those, and may hold the message or take it in. */
  async #send(queue: Named, message: Message, placement: Placement, immediately: boolean): Promise<string> {
    const sender = this.#sender();
    const { hooks } = this.context;
    if (!hooks) return sender.send(queue, message, placement);

    const headers: Record<string, string> = {};
    let { id } = message;
    let query: Query | undefined;
    let heldBy: object | undefined;
    const joinTransaction: Envelope["joinTransaction"] = (transaction) => {
      sender.check?.(queue, message, placement);
      if (sender.write && transaction.query) query = transaction.query;
      else heldBy = transaction.id;
      return !heldBy;
    };
    const deliver = async (): Promise<void> => {
      const traced = Object.keys(headers).length ? { ...message, trace: headers } : message;
      id = await (query ? sender.write!(queue, traced, placement, query) : sender.send(queue, traced, placement));
    };
    const envelope = { system: this.system, destination: queue.name, id, headers, immediately, joinTransaction };
    await hooks.send(envelope, deliver);
    return heldBy && placement.key ? this.#foreseeId(heldBy, queue, placement.key, id) : id;
  }

  /** The id for a held job with a key: that of the job which has the key now, on the back end or in its transaction. */
  #foreseeId(transaction: object, queue: Named, key: string, own: string): Promise<string> {
    const ids = this.#heldIds.get(transaction) ?? new Map<string, Promise<string>>();
    const name = `${queue.name} ${key}`;
    // The job is held already, so a back end that cannot be asked must not make `add` reject.
    const ask = (): Promise<string> =>
      Promise.resolve(this.#sender().findByKey?.(queue, key)).then(
        (found) => found ?? own,
        () => own,
      );
    if (!ids.has(name)) this.#heldIds.set(transaction, ids.set(name, ask()));
    return ids.get(name)!;
  }

  #sender(): Sender {
    const backend = this.backend();
    if (backend) return backend;
    const { platform, env = {} } = hostingOf(this.context)!;
    return platform.sender(env);
  }

  #log(): Log {
    return new Log(this.context.hooks?.app.container);
  }
}

export const BROKER: Token<Broker> = shared("JOB_BROKER", () =>
  token("JOB_BROKER", {
    deps: [optional(JOB_BACKEND), QUEUE_CONTEXT],
    factory: (registered, context) => new Broker(registered, context),
    dispose: (broker: Broker) => broker.close(),
  }),
);
