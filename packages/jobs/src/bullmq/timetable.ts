import { createHash } from "node:crypto";
import type { Queue } from "bullmq";
import type { Schedule, Work } from "../define/definition.js";
import type { Log } from "../run/log.js";
import { within } from "../run/timers.js";
import { nextTick } from "../schedule/next.js";
import { PATIENCE, type Connection } from "./connection.js";

/** In milliseconds: the longest time between two looks at the schedules. */
const LONGEST_INTERVAL = 5000;

/** The schedules that share an id, and so their ticks. */
export interface Entry {
  readonly schedules: readonly Schedule[];
  readonly queue: Queue;
}

/**
 * Each schedule has a queue to itself, and taking a tick from it is what plans the next. So a schedule fires for as
 * long as some process has it in its code, and no process needs to know what the others have. This is a stored format.
 */
const queueNameOf = (id: Schedule["id"]): string => `cron ${id}`.replaceAll(":", "_");

export const repeatStrategy = (after: number, { pattern, tz }: { pattern?: string; tz?: string }): number =>
  nextTick(pattern!, tz!, after);

/** The same for all copies of an app. An app has no name, so what it runs has to stand for one. */
function fingerprintOf({ consumers, schedules }: Work): string {
  const names = [...consumers.map(({ queue }) => queue.name), ...schedules.map(({ id }) => id)];
  return createHash("sha256").update(names.toSorted().join("\n")).digest("hex").slice(0, 8);
}

/** Keeps an app's schedules planned. It looks again and again, since a server can lose its data without a sign. */
export class Timetable {
  readonly entries: readonly Entry[];
  readonly #connection: Connection;
  readonly #log: Log;
  readonly #fingerprint: string;
  readonly #planned = new Set<Entry>();
  readonly #contested = new Set<Entry>();
  /** Set from `start` until `stop`. */
  #timer: NodeJS.Timeout | undefined;
  #isLooking = false;

  constructor(work: Work, connection: Connection, open: (name: string) => Queue, log: Log) {
    this.entries = Array.from(new Set(work.schedules.map(({ id }) => id)), (id) => ({
      schedules: work.schedules.filter((schedule) => schedule.id === id),
      queue: open(queueNameOf(id)),
    }));
    this.#connection = connection;
    this.#log = log;
    this.#fingerprint = fingerprintOf(work);
  }

  /** Waits for the first look, unless the server is down. */
  async start(stalledAfter: number): Promise<void> {
    const isReady = await this.#connection.ready(PATIENCE);
    const interval = Math.min(stalledAfter, LONGEST_INTERVAL);
    const look = (): Promise<void> => this.#look(2 * interval);
    this.#timer = setInterval(() => void look(), interval).unref();
    this.#connection.onReady(() => void look());
    if (isReady) await within(PATIENCE, look());
  }

  stop(): void {
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  async #look(claimFor: number): Promise<void> {
    if (!this.#timer || this.#isLooking || !this.#connection.isReady) return;
    this.#isLooking = true;
    const steps = this.entries.flatMap((entry) => [this.#plan(entry), this.#claim(entry, claimFor)]);
    await Promise.all(steps.map((step) => step.catch(this.#connection.report)));
    this.#isLooking = false;
  }

  /** A tick that is planned already stays, since replacing it could drop one that is due. */
  async #plan(entry: Entry): Promise<void> {
    const { id, label, cron, timeZone } = entry.schedules[0]!;
    if (!(await entry.queue.getJobScheduler("tick"))) {
      await entry.queue.upsertJobScheduler("tick", { pattern: cron, tz: timeZone }, { opts: { removeOnFail: 100 } });
      if (this.#planned.has(entry))
        await this.#log.info(
          { schedule: id },
          `${this.#connection.server} had lost the schedule of ${label}, which is planned again`,
        );
    }
    this.#planned.add(entry);
  }

  /** Warns, once, of another app that takes the same ticks. */
  async #claim(entry: Entry, milliseconds: number): Promise<void> {
    const labels = entry.schedules.map(({ label }) => label).toSorted();
    const own = `${labels.join(", ")} in app ${this.#fingerprint}`;
    const other = await this.#connection.claim(entry.queue.name, own, milliseconds);
    if (!other || other === own || this.#contested.has(entry)) return;
    this.#contested.add(entry);
    await this.#log.info(
      { schedule: entry.schedules[0]!.id, own, other },
      `Warning: ${labels.join(", ")} shares its schedule with another app on this ${this.#connection.server}, and each tick runs in only one of them. Unless that is another version of this app, give each app a ${this.#connection.namespace} of its own`,
    );
  }
}
