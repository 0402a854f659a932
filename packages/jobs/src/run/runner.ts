import type { JobMethod, ModuleHooks, Run } from "@di-http/http";
import { validateBounded } from "@di-http/schema/internal";
import { retryDelay, type Consumer, type Job, type Schedule, type Tick } from "../define/definition.js";
import { misfit } from "../define/misfit.js";
import { dataOf, headersOf, readMessage, UnfitMessageError, type Message } from "../message/message.js";
import type { Log } from "./log.js";
import { LongRuns } from "./long-runs.js";
import { DONE, INTERRUPTED, type Outcome } from "./run.js";
import { within } from "./timers.js";

/** In milliseconds: the time that runs cut off at the deadline get to notice, and to dispose their scopes. */
const AFTERMATH = 500;

/** What a runner needs of its app. */
export interface RunnerOptions {
  readonly createRun: ModuleHooks["createRun"];
  readonly log: Log;
  /** The back end's name, for traces and metrics. */
  readonly system: string;
  /** The schedules with a tick under way in this process, each with the time at which that began. */
  readonly ticking: Map<Schedule, number>;
  /** The process goes on between jobs, so no host ends a job that hangs. */
  readonly isLasting: boolean;
}

/** One job or tick under way. */
interface Attempt {
  readonly run: ReturnType<ModuleHooks["createRun"]>;
  readonly outcome: Promise<Outcome>;
  /** Only the first call counts. */
  readonly end: (outcome: Outcome) => void;
  /** A shutdown has aborted it. */
  isCutOff: boolean;
}

/** What a failure means for the message, and the line that says so. */
type Judge = (error: unknown) => [outcome: Outcome, line: string];

/** Runs jobs and ticks for any back end, each as a run of the app. Its promises never reject. */
export class Runner {
  readonly log: Log;
  readonly #options: RunnerOptions;
  readonly #longRuns: LongRuns | undefined;
  readonly #running = new Set<Attempt>();
  #stopping = false;

  constructor(options: RunnerOptions) {
    this.log = options.log;
    this.#options = options;
    this.#longRuns = options.isLasting ? new LongRuns(options.log) : undefined;
  }

  /** One attempt at a stored message. */
  consume(consumer: Consumer, body: unknown, attempt: number): Promise<Outcome> {
    if (this.#stopping) return Promise.resolve(INTERRUPTED);
    const { queue, method, label } = consumer;
    let message: Message;
    try {
      message = readMessage(body);
    } catch (error) {
      const line = `A message of "${queue.name}" cannot be run, and is given up`;
      return this.log.error(error, line).then(() => ({ kind: "failed", error }));
    }

    const { id } = message;
    const judge: Judge = (error) => {
      const job = `Job ${id} of "${queue.name}"`;
      if (error instanceof UnfitMessageError)
        return [{ kind: "failed", error }, `${job} cannot be run, and is given up`];
      const failed = `${job} failed in ${label} (attempt ${attempt} of ${queue.attempts})`;
      if (attempt >= queue.attempts) return [{ kind: "failed", error }, `${failed}, and is given up`];
      const delay = retryDelay(queue, attempt);
      return [{ kind: "retry", error, delay }, `${failed}, and will be tried again in ${delay} ms`];
    };
    const work = async (run: Run): Promise<unknown> => {
      const result = await validateBounded(queue.schema, dataOf(message));
      if (result.issues) throw new UnfitMessageError(misfit(queue, result.issues));
      const job: Job = {
        data: result.value,
        id,
        attempt,
        get signal() {
          return run.signal;
        },
      };
      return method.call(run, job);
    };
    const { createRun, system } = this.#options;
    const received = { system, destination: queue.name, id, headers: headersOf(message) };
    return this.#start(createRun({ job: method, message: received }), method, work, judge);
  }

  /**
   * One tick, unless the one before still runs. `longest` is for a host that may end a run without notice: one that
   * began more than so many milliseconds ago is taken to be over.
   */
  async tick(schedule: Schedule, scheduledAt: Date, longest = Infinity): Promise<Outcome> {
    if (this.#stopping) return INTERRUPTED;
    const { ticking, createRun } = this.#options;
    const { method, label } = schedule;
    const began = ticking.get(schedule);
    if (began !== undefined && Date.now() - began < longest) {
      await this.log.info({ scheduledAt }, `A tick of ${label} is skipped, since the one before still runs`);
      return DONE;
    }

    ticking.set(schedule, Date.now());
    const outcome = await this.#start(
      createRun({ kind: "tick", job: method }),
      method,
      (run) => method.call(run, { scheduledAt, signal: run.signal } satisfies Tick),
      (error) => [{ kind: "failed", error }, `The tick of ${scheduledAt.toISOString()} failed in ${label}`],
    );
    ticking.delete(schedule);
    return outcome;
  }

  /** Starts nothing more, and waits for what runs. At the deadline it aborts that, and soon after gives it up. */
  async stop(deadline: number): Promise<void> {
    this.#stopping = true;
    this.#longRuns?.stop();
    const ended = Promise.all(Array.from(this.#running, ({ outcome }) => outcome));
    if (await within(deadline, ended)) return;
    const cutOff = this.#running.size;
    for (const attempt of this.#running) {
      attempt.isCutOff = true;
      attempt.run.abort();
    }
    await within(AFTERMATH, ended);
    for (const { end } of this.#running) end(INTERRUPTED);
    await this.log.info({ cutOff }, "Jobs were still running at the deadline, and have been aborted");
  }

  #start(run: Attempt["run"], { timeout }: JobMethod, work: (run: Run) => unknown, judge: Judge): Promise<Outcome> {
    let end!: Attempt["end"];
    const attempt = { run, outcome: new Promise<Outcome>((resolve) => (end = resolve)), end, isCutOff: false };
    this.#running.add(attempt);
    if (timeout === undefined) this.#longRuns?.add(run);

    let failure = INTERRUPTED;
    // From here the log can use the run's scope, which is disposed by the time that `start` rejects.
    run.onError((error) => {
      if (attempt.isCutOff) return undefined;
      const [outcome, line] = judge(error);
      failure = outcome;
      return this.log.error(error, line, run.scope);
    });
    const finish = (outcome: Outcome): void => {
      this.#running.delete(attempt);
      this.#longRuns?.delete(run);
      end(outcome);
    };
    run.start(work).then(
      () => finish(DONE),
      () => finish(failure),
    );
    return attempt.outcome;
  }
}
