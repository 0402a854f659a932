import type { Named, Work } from "../define/definition.js";
import type { Message } from "../message/message.js";
import type { Log } from "../run/log.js";
import type { Runner } from "../run/runner.js";

/** In milliseconds: how long `add` waits for a back end before it rejects. */
export const ADD_TIMEOUT = 4000;

/** Ends lasting work. What still runs after `deadline` milliseconds is aborted. */
export type Stop = (deadline: number) => Promise<void>;

/** How a job is to be queued. */
export interface Placement {
  /** In milliseconds. */
  readonly delay: number;
  readonly key?: string | undefined;
}

/** Runs SQL inside the caller's transaction. */
export type Query = (text: string, values: unknown[]) => Promise<unknown>;

/** Where `add` puts a job. */
export interface Sender {
  /** Resolves once the back end has the message. Gives its id, or that of the job which already has its key. */
  send(queue: Named, message: Message, placement: Placement): Promise<string>;
  /** As `send`, but as part of the caller's transaction. Only a back end in the app's own database has it. */
  write?(queue: Named, message: Message, placement: Placement, query: Query): Promise<string>;
  /** Throws at what `send` is sure to refuse. A job that is held until a commit must be refused before that commit. */
  check?(queue: Named, message: Message, placement: Placement): void;
  /** The id of the job with this key that waits or runs. */
  findByKey?(queue: Named, key: string): Promise<string | undefined>;
  close?(): Promise<void> | void;
}

/** A back end that a lasting process takes its work from. */
export interface Backend extends Sender {
  /** Feeds the runner until the function that it gives is called, which stops the runner too. */
  run(work: Work, runner: Runner): Promise<Stop>;
}

/** A choice of back end, such as `bullmq()` makes. It holds no connection, so any number of containers can share one. */
export interface JobBackend {
  /** Not for use outside di-http. */
  open(log: Log): Backend;
}
