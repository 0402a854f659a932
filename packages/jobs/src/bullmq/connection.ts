import type { BackendFactory, QueueOptions, RedisQueueBackend } from "bullmq";

export type Purpose = "add" | "run";

/** In milliseconds: how long starting and stopping wait for a server that does not answer, and a worker after an error. */
export const PATIENCE = 1000;

/** A connection to the server that BullMQ keeps its data in, and what is known of its health. */
export interface Connection {
  /** For messages, such as "Redis". */
  readonly server: string;
  /** For each of BullMQ's queues and workers. */
  readonly options: Pick<QueueOptions, "connection" | "prefix">;
  /** Makes what BullMQ calls a backend. Its classes are typed for that of Redis, whose own methods are never used here. */
  readonly factory: BackendFactory<RedisQueueBackend>;
  /** The option that keeps apps on one server apart. */
  readonly namespace: "prefix" | "schema";
  readonly isReady: boolean;
  /** Why the server cannot be reached, while it cannot. */
  readonly outage: Error | undefined;
  /** What follows the server's name in a message, where the outage is more than a failure to reach it. */
  readonly fault?: string | undefined;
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
  close(): Promise<void> | void;
}

/** In milliseconds: an error that keeps coming is logged this often. */
const REPEAT_AFTER = 60_000;

/** Gives a function that tells whether an error is unlike those of the last minute, but for what differs from job to job. */
export function newsFilter(): (error: Error) => boolean {
  const seen = new Set<string>();
  let since = -Infinity;
  return ({ message }) => {
    if (performance.now() - since > REPEAT_AFTER) {
      seen.clear();
      since = performance.now();
    }
    const kind = message.replace(/\S*\d\S*/g, "");
    return !seen.has(kind) && Boolean(seen.add(kind));
  };
}
