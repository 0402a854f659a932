import type { Named, Work } from "../define/definition.js";
import type { Message } from "../message/message.js";
import type { Log } from "../run/log.js";
import type { Runner } from "../run/runner.js";

/** In milliseconds: how long `add` waits for a back end before it rejects. */
export const ADD_TIMEOUT = 4000;

/** Ends lasting work. What still runs after `deadline` milliseconds is aborted. */
export type Stop = (deadline: number) => Promise<void>;

/** Where `add` puts a job. */
export interface Sender {
  /** Resolves once the back end has the message, to be run after `delay` milliseconds. */
  send(queue: Named, message: Message, delay: number): Promise<void>;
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
