import type { Class, Scope } from "@di-http/core";
import type { HttpRequest } from "../request/http-request.js";
import type { Needs } from "./needs.js";

/** A message that is sent to a queue or a channel, or received from one. */
export interface Message {
  /** What carries it, under OpenTelemetry's name where it has one, such as `"aws_sqs"`. */
  readonly system: string;
  /** The name of the queue or the channel. */
  readonly destination: string;
  readonly id?: string | undefined;
  /** Text that travels with the message, such as a trace context. `onSend` hooks may add to it. */
  readonly headers: Record<string, string>;
  /** Has it sent at once from inside a transaction, which would otherwise hold it until the commit. */
  readonly immediately?: boolean | undefined;
  /**
   * Is called when it is sent inside a transaction. Gives `true` if the sender will write it through `query`, and `false`
   * to have it held. It should throw for a message that would be refused after the commit.
   */
  readonly joinTransaction?: ((transaction: OpenTransaction) => boolean) | undefined;
}

/** What the sender of a message is shown of the transaction around it. */
interface OpenTransaction {
  /** The same object for all the messages of one transaction. */
  readonly id: object;
  /** Runs SQL in the transaction, if `transaction()` was given a `query`. */
  readonly query: ((text: string, values: unknown[]) => Promise<unknown>) | undefined;
}

/** One request, job, tick or task, from its start until its scope has been disposed. */
export interface Run {
  readonly kind: "request" | "job" | "tick" | "task";
  /** For logs and metrics, such as `Invoices.issue`, or the name of a task's function. It holds nothing that a client has chosen. */
  readonly name: string;
  readonly scope: Scope;
  /** Aborts at the run's deadline, when its client leaves, or when the process must stop. */
  readonly signal: AbortSignal;
  /** Of a request. */
  readonly request?: HttpRequest | undefined;
  /** Of a request: the status of its answer, or 0 until there is one. */
  readonly status?: number | undefined;
  /** Of a request: the template of its route's whole path, such as `/todos/:id`, if it has a route. */
  readonly template?: string | undefined;
  /** Of a job: the message that it was started by. */
  readonly message?: Message | undefined;
  /** Keeps the host and the scope alive until `work` settles. A failure is logged. */
  readonly waitUntil: (work: PromiseLike<unknown>) => void;
  /** Calls `listener` with each error of the run, those that become a 4xx answer included. */
  onError(listener: (error: unknown) => unknown): void;
  /** Calls `listener` once the work is over and any answer has been sent. The scope is still open. */
  onEnd(listener: () => unknown): void;
  /** Lets the run go on past its deadline. Call it before a step that cannot be taken back, such as a commit. */
  cancelTimeout(): void;
}

type AroundFunction = (run: Run, next: () => Promise<unknown>) => unknown;

/**
 * Surrounds the work of a run, and must call `next`. That rejects if the work throws, times out, or answers 400 or above.
 */
export type AroundHook = (AroundFunction | { around: AroundFunction } | Class<{ around: AroundFunction }>) & Needs;

export const isAroundHook = (hook: unknown): hook is AroundHook =>
  typeof hook === "function" || typeof (hook as { around?: unknown } | undefined)?.around === "function";
