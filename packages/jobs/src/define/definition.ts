import type { Class } from "@di-http/core";
import type { JobMethod } from "@di-http/http";
import type { Schema } from "@di-http/schema/internal";
import type { Pattern } from "../schedule/pattern.js";

/** What `queue()` was given, with the defaults filled in. */
export interface QueueDefinition<Input = unknown, Output = Input> {
  readonly name: string;
  readonly schema: Schema<Input, Output>;
  readonly attempts: number;
  readonly backoff: number;
}

/** As much of a queue as a host needs to find it. */
export type Named = Pick<QueueDefinition, "name">;

/** Marks the tokens that `queue()` makes, in any loaded copy of this package. */
export const QUEUE: unique symbol = Symbol.for("di-http.queue");

export const isQueue = (value: unknown): value is QueueDefinition => QUEUE in Object(value);

/** What a `@Consume` method is given. */
export interface Job<Q extends QueueDefinition = QueueDefinition> {
  /** What the queue's schema made of the data given to `add`. */
  readonly data: Q extends QueueDefinition<unknown, infer Output> ? Output : never;
  /** What `add` resolved to. It is the same on every attempt, so it can tell a repeated delivery. */
  readonly id: string;
  /** Counts from 1. */
  readonly attempt: number;
  /** Aborts at the method's `@Timeout`, or when the process must stop and the job's time is up. */
  readonly signal: AbortSignal;
}

/** What a `@Cron` method is given. */
export interface Tick {
  /** When the tick was due, which may be a little before it runs. */
  readonly scheduledAt: Date;
  /** Aborts at the method's `@Timeout`, or when the process must stop and the tick's time is up. */
  readonly signal: AbortSignal;
}

/** A method of a class in an app's `jobs`. */
export interface Handler {
  readonly target: Class<object>;
  readonly member: string;
  /** `Class.method`, for messages alone: a minifier changes it. */
  readonly label: string;
  readonly method: JobMethod;
}

/** What `@Consume` or `@Cron` was given. */
export type Details =
  | { readonly queue: QueueDefinition; readonly concurrency: number }
  | { readonly expression: string; readonly timeZone: string };

export interface Consumer extends Handler {
  readonly queue: QueueDefinition;
  readonly concurrency: number;
}

export interface Schedule extends Handler {
  /**
   * What a back end knows it by: its module's name if it has one, the method's, `cron` and `timeZone`. Schedules that agree in all share
   * their ticks.
   */
  readonly id: string;
  readonly pattern: Pattern;
  /** The pattern in its one spelling. */
  readonly cron: string;
  readonly timeZone: string;
}

/** What an app runs. */
export interface Work {
  readonly consumers: readonly Consumer[];
  readonly schedules: readonly Schedule[];
}

/** All that a host must be told of an app's jobs. */
export interface Inventory extends Work {
  /** The queues that it adds to. */
  readonly added: readonly Named[];
}

/** Something that keeps an app from starting, and the class, method or queue that it is about. */
export type Fault = readonly [where: string, reason: string];

const HOUR = 3_600_000;

/** In milliseconds: the wait after a failed attempt. It doubles each time, and stops growing at an hour. */
export function retryDelay({ backoff }: Pick<QueueDefinition, "backoff">, attempt: number): number {
  return Math.min(backoff * 2 ** Math.min(attempt - 1, 32), Math.max(backoff, HOUR));
}
