import type { QueueOptions } from "bullmq";

export type Purpose = "add" | "run";

/** In milliseconds: how long starting and stopping wait for a server that does not answer, and a worker after an error. */
export const PATIENCE = 1000;

/** A connection to the server that BullMQ keeps its data in, and what is known of its health. */
export interface Connection {
  /** For messages, such as "Redis". */
  readonly server: string;
  /** For each of BullMQ's queues and workers. */
  readonly options: Pick<QueueOptions, "connection" | "prefix">;
  readonly isReady: boolean;
  /** Why the server cannot be reached, while it cannot. */
  readonly outage: Error | undefined;
  /** Hears the errors of the queues and workers. Each repeats an error at every try, so repeats are not logged. */
  readonly report: (error: Error) => void;
  /** Gives whether the server became ready within so many milliseconds. */
  ready(milliseconds: number): Promise<boolean>;
  /** Calls `listener` whenever the server is back. */
  onReady(listener: () => void): void;
  /** Notes for so many milliseconds who takes from a queue. Gives who did so last, if that note still stood. */
  claim(queue: string, claimant: string, milliseconds: number): Promise<string | undefined>;
  /** Waits until the server has what was sent, but no longer than so many milliseconds. */
  flush(milliseconds: number): Promise<void>;
  close(): void;
}
