import type { Consumer, Named, Schedule, Work } from "../define/definition.js";
import { dataOf, type Message } from "../message/message.js";
import type { Runner } from "../run/runner.js";
import { alarm } from "../run/timers.js";
import { nextTick } from "../schedule/next.js";
import type { Backend, Placement, Stop } from "./backend.js";
import { Line } from "./line.js";
import { heapLimit, sizeOf } from "./size.js";

/** A job that was given up. */
export interface FailedJob {
  readonly queue: string;
  readonly id: string;
  /** As it was given to `add`. */
  readonly data: unknown;
  /** What its last attempt threw. */
  readonly error: unknown;
}

interface Entry {
  readonly message: Message;
  /** In bytes, by estimate. */
  readonly size: number;
  /** Its queue and key, if it has a key. */
  readonly slot: string | undefined;
  readonly attempt: number;
  /** In a `drain`: the length of the chain of jobs, each added by the one before, that led to this one. */
  readonly depth: number;
}

/** How many failures are kept: the latest ones. */
const KEPT = 1000;
/** The shares of the heap that unfinished jobs, and the failures that are kept, may fill. */
const JOBS_SHARE = 1 / 4;
const FAILURES_SHARE = 1 / 16;
/** Past this depth, `drain` takes jobs to be adding one another for ever. */
const DEEPEST = 10_000;
/** In milliseconds: how long a consumer may go from job to job before requests and timers get their turn. */
const TURN = 4;

const slotOf = (queue: string, key: string): string => `${queue} ${key}`;

/** Queues and schedules within one process. */
export class MemoryBackend implements Backend {
  readonly #lines = new Map<string, Line<Entry>>();
  /** For each queue that is being consumed, the function that has its consumer look at the line again. */
  readonly #wakers = new Map<string, () => void>();
  /** The ids of the unfinished jobs that have a key, by slot. */
  readonly #keyed = new Map<string, string>();
  readonly #failures: { readonly job: FailedJob; readonly size: number }[] = [];
  /** In bytes. */
  readonly #heap = heapLimit();
  #jobsSize = 0;
  #failuresSize = 0;
  /** In milliseconds: the waiting that `drain` has skipped. */
  #skipped = 0;
  #depth = 0;
  /** Set once the jobs have stopped. A request that is finishing may still add one. */
  #reportLoss: ((waiting: Record<string, number>) => Promise<void>) | undefined;

  async send({ name }: Named, message: Message, { delay, key }: Placement): Promise<string> {
    const slot = key && slotOf(name, key);
    const holder = slot && this.#keyed.get(slot);
    if (holder) return holder;
    const size = sizeOf(message);
    this.#requireRoom(size);
    this.#jobsSize += size;
    if (slot) this.#keyed.set(slot, message.id);
    this.#put(name, { message, size, slot, attempt: 1, depth: this.#depth }, delay);
    if (!this.#wakers.has(name)) await this.#reportLoss?.({ [name]: 1 });
    return message.id;
  }

  check(_: Named, message: Message): void {
    this.#requireRoom(sizeOf(message));
  }

  async findByKey({ name }: Named, key: string): Promise<string | undefined> {
    return this.#keyed.get(slotOf(name, key));
  }

  async run({ consumers, schedules }: Work, runner: Runner): Promise<Stop> {
    const taken = consumers.find(({ queue }) => this.#wakers.has(queue.name));
    if (taken)
      throw new Error(
        `The queue "${taken.queue.name}" has two consumers: ${taken.label}, and one in another app on its container.`,
      );
    this.#reportLoss = undefined;
    const halts = [
      ...consumers.map((consumer) => this.#consume(consumer, runner)),
      ...schedules.map((schedule) => keepTicking(schedule, runner)),
    ];
    return async (deadline) => {
      for (const halt of halts) halt();
      await runner.stop(deadline);
      this.#reportLoss = (waiting) => runner.log.info({ waiting }, "Jobs that were waiting in memory are lost");
      const left = [...this.#lines].filter(([name, { size }]) => size && !this.#wakers.has(name));
      if (left.length) await this.#reportLoss(Object.fromEntries(left.map(([name, { size }]) => [name, size])));
    };
  }

  /** Runs every job that has a consumer, one at a time and in the order they fall due. Gives those that failed. */
  async drain(consumers: readonly Consumer[], runner: Runner): Promise<FailedJob[]> {
    const dueOf = ({ queue }: Consumer): number => this.#lineOf(queue.name).due;
    for (;;) {
      const next = consumers.find((each) => consumers.every((other) => dueOf(each) <= dueOf(other)));
      if (!next || dueOf(next) === Infinity) {
        this.#failuresSize = 0;
        return this.#failures.splice(0).map(({ job }) => job);
      }
      this.#skipped += Math.max(0, dueOf(next) - this.#now());
      const entry = this.#lineOf(next.queue.name).take();
      if (entry.depth > DEEPEST) {
        this.#forget(entry);
        throw new Error(`drain() would never end: the jobs of "${next.queue.name}" keep adding more jobs.`);
      }
      this.#depth = entry.depth + 1;
      await this.#attempt(next, entry, runner);
      this.#depth = 0;
    }
  }

  #requireRoom(size: number): void {
    const room = this.#heap * JOBS_SHARE;
    if (this.#jobsSize + size > room)
      throw new RangeError(
        `Jobs in memory may fill ${Math.round(room / 2 ** 20)} MiB, a quarter of the heap, and there is no room for this job. Consume them faster, or register a JOB_BACKEND.`,
      );
  }

  #forget({ size, slot }: Entry): void {
    this.#jobsSize -= size;
    if (slot) this.#keyed.delete(slot);
  }

  #now(): number {
    return Date.now() + this.#skipped;
  }

  #lineOf(name: string): Line<Entry> {
    return this.#lines.get(name) ?? this.#lines.set(name, new Line()).get(name)!;
  }

  #put(name: string, entry: Entry, delay: number): void {
    const line = this.#lineOf(name);
    const due = this.#now() + delay;
    const isFirst = due < line.due;
    line.add(entry, due);
    if (isFirst) this.#wakers.get(name)?.();
  }

  async #attempt(consumer: Consumer, entry: Entry, runner: Runner): Promise<void> {
    const { message, size, attempt } = entry;
    const { name } = consumer.queue;
    const outcome = await runner.consume(consumer, message, attempt);
    if (outcome.kind === "retry") this.#put(name, { ...entry, attempt: attempt + 1 }, outcome.delay);
    else if (outcome.kind === "interrupted") this.#put(name, entry, 0);
    else this.#forget(entry);
    if (outcome.kind === "failed")
      this.#keepFailure({ queue: name, id: message.id, data: dataOf(message), error: outcome.error }, size);
  }

  #keepFailure(job: FailedJob, size: number): void {
    const failures = this.#failures;
    failures.push({ job, size });
    this.#failuresSize += size;
    while (failures.length > KEPT || (failures.length > 1 && this.#failuresSize > this.#heap * FAILURES_SHARE))
      this.#failuresSize -= failures.shift()!.size;
  }

  /** Runs a queue's jobs as they fall due. Returns the way to take no more. */
  #consume(consumer: Consumer, runner: Runner): () => void {
    const { name } = consumer.queue;
    const line = this.#lineOf(name);
    let free = consumer.concurrency;
    let turnEnds = 0;
    let cancel: (() => void) | undefined;

    const wake = (): void => {
      cancel?.();
      cancel = free ? alarm(line.due - this.#skipped, beginTurn) : undefined;
    };
    const beginTurn = (): void => {
      turnEnds = performance.now() + TURN;
      take();
    };
    const take = (): void => {
      while (free && line.due <= this.#now() && performance.now() < turnEnds) {
        free--;
        void this.#attempt(consumer, line.take(), runner).then(() => {
          free++;
          if (this.#wakers.get(name) === wake) take();
        });
      }
      wake();
    };

    this.#wakers.set(name, wake);
    wake();
    return () => {
      this.#wakers.delete(name);
      cancel?.();
    };
  }
}

/** Returns the way to stop. Ticks that fell due while the machine slept come as one. */
function keepTicking(schedule: Schedule, runner: Runner): () => void {
  let cancel: () => void;
  const plan = (): void => {
    const due = nextTick(schedule.cron, schedule.timeZone, Date.now());
    cancel = alarm(due, () => {
      plan();
      void runner.tick(schedule, new Date(due));
    });
  };
  plan();
  return () => cancel();
}
