// What becomes of a job whose run does not end by itself, because its process dies or is stopped.
import { DelayedError, UnrecoverableError, WaitingError, type Job } from "bullmq";
import type { Log } from "../run/log.js";
import { INTERRUPTED, type Outcome } from "../run/run.js";
import { Quarantine } from "./quarantine.js";

/** How many runs that do not end a job or a tick is allowed. */
export interface Allowance {
  /** Once it has lost so many processes, it runs alone. */
  readonly stalls: number;
  /** Once it has lost so many more while it ran alone, it is given up. */
  readonly crashes: number;
  /** Once so many shutdowns have cut it off, it is given up. */
  readonly cutOffs: number;
}

/** A job, with what the supervisor needs to run it and to speak of it. */
export interface Assignment {
  readonly job: Job;
  readonly allowance: Allowance;
  /** Such as `Job 7 of "emails" in MailJobs.send`. */
  describe(): string;
  run(): Promise<Outcome>;
}

/** Kept as the job's progress in BullMQ, which leaves the message as it was added. */
type History = Record<"crashes" | "cutOffs", number>;

const CLEAN: History = { crashes: 0, cutOffs: 0 };
const historyOf = ({ progress }: Job): History => ({ ...CLEAN, ...(typeof progress === "object" && progress) });

/** PostgreSQL refuses a NUL and half a surrogate pair, and the failure would then never be recorded. */
const storable = (text: string): string => text.replaceAll("\0", "\ufffd").replace(/\p{Surrogate}/gu, "\ufffd");

/** BullMQ acts on an error's name and message, so it is given one of ours with the text and stack of the job's. */
function toBullMqError(error: unknown, As: new (message: string) => Error): Error {
  const { name = "Error", message, stack } = Object(error) as Partial<Error>;
  const text = message ?? (typeof error === "string" ? error : "A non-Error was thrown.");
  return Object.assign(new As(storable(`${name}: ${text}`)), typeof stack === "string" && { stack: storable(stack) });
}

/** Runs the jobs of all the workers of one app, since a job that ends the process takes those of every queue along. */
export class Supervisor {
  readonly #log: Log;
  readonly #quarantine = new Quarantine();
  #stopping = false;
  #held = 0;
  #onIdle: (() => void) | undefined;

  constructor(log: Log) {
    this.#log = log;
  }

  /** Runs a job, and tells BullMQ of the outcome in the way that it takes one: by returning or throwing. */
  async process(assignment: Assignment): Promise<void> {
    const { job, allowance } = assignment;
    this.#held++;
    try {
      const outcome = await (job.stalledCounter < allowance.stalls
        ? this.#quarantine.runTogether(() => this.#run(assignment))
        : this.#quarantine.runAlone(() => this.#runSuspect(assignment)));
      if (outcome.kind !== "done") throw await this.#signalOf(job, outcome);
    } finally {
      if (!--this.#held) this.#onIdle?.();
    }
  }

  /** From here on, a job that has not begun goes back untouched. */
  stop(): void {
    this.#stopping = true;
  }

  /** Resolves once every job has been handed back to BullMQ. */
  async idle(): Promise<void> {
    if (this.#held) await new Promise<void>((resolve) => (this.#onIdle = resolve));
  }

  async #run(assignment: Assignment): Promise<Outcome> {
    if (this.#stopping) return INTERRUPTED;
    const outcome = await assignment.run();
    if (outcome.kind !== "interrupted") return outcome;

    const { job, allowance } = assignment;
    const cutOffs = historyOf(job).cutOffs + 1;
    if (cutOffs >= allowance.cutOffs)
      return this.#giveUp(assignment, `It was still running at the deadline of ${cutOffs} shutdowns.`);
    await this.#log.info({ cutOffs }, `${assignment.describe()} was cut off by the shutdown, and will run again`);
    // The runner has let go of the job, so a server that is down must not make a failure of this.
    await Promise.allSettled([job.updateProgress({ ...historyOf(job), cutOffs })]);
    return outcome;
  }

  async #runSuspect(assignment: Assignment): Promise<Outcome> {
    if (this.#stopping) return INTERRUPTED;
    const { job, allowance } = assignment;
    const { crashes } = historyOf(job);
    if (crashes >= allowance.crashes)
      return this.#giveUp(assignment, "Its process dies or blocks whenever it runs, also with no other job beside it.");
    // A crash leaves no time to write, so it is counted beforehand.
    const [counted] = await Promise.allSettled([job.updateProgress({ ...historyOf(job), crashes: crashes + 1 })]);
    if (counted.status === "rejected") return INTERRUPTED;
    await this.#log.info(
      { stalls: job.stalledCounter },
      `${assignment.describe()} has lost its process, and runs alone`,
    );
    const outcome = await this.#run(assignment);
    await Promise.allSettled([job.updateProgress({ ...historyOf(job), crashes: 0 })]);
    return outcome;
  }

  async #giveUp(assignment: Assignment, reason: string): Promise<Outcome> {
    const error = new Error(reason);
    await this.#log.error(error, `${assignment.describe()} never ends, and is given up`);
    // A job that is retried by hand starts afresh.
    await Promise.allSettled([assignment.job.updateProgress(CLEAN)]);
    return { kind: "failed", error };
  }

  /** The error that has BullMQ act on an outcome. */
  async #signalOf(job: Job, outcome: Exclude<Outcome, { kind: "done" }>): Promise<Error> {
    switch (outcome.kind) {
      case "retry":
        // As on the other back ends, retries follow the consumer's definition of the queue rather than the sender's.
        Object.assign(job.opts, { attempts: Infinity, backoff: { type: "fixed", delay: outcome.delay } });
        return toBullMqError(outcome.error, Error);
      case "failed":
        return toBullMqError(outcome.error, UnrecoverableError);
      case "interrupted": {
        // A job that is cut off again may be one that hangs. By way of a delay, it goes behind those that wait.
        const goesLast = historyOf(job).cutOffs > 1;
        // A job that cannot be moved stays active, and comes back as a stalled one.
        await Promise.allSettled([goesLast ? job.moveToDelayed(Date.now(), job.token) : job.moveToWait(job.token)]);
        return goesLast ? new DelayedError() : new WaitingError();
      }
    }
  }
}
