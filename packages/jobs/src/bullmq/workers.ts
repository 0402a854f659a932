// BullMQ's workers, for a consumer and for a schedule. They only translate: the runner decides what becomes of a job.
import { setTimeout as sleep } from "node:timers/promises";
import { Worker, type Job, type WorkerOptions } from "bullmq";
import type { Consumer } from "../define/definition.js";
import type { Outcome } from "../run/run.js";
import type { Runner } from "../run/runner.js";
import { PATIENCE, type Connection } from "./connection.js";
import type { Allowance, Supervisor } from "./supervisor.js";
import type { Entry } from "./timetable.js";

/** One lost process says nothing about a job: machines fail. */
const FOR_A_JOB: Allowance = { stalls: 2, crashes: 3, cutOffs: 5 };
/** A tick is repeated only once, since the next tick will come anyway. */
const FOR_A_TICK: Allowance = { stalls: 1, crashes: 1, cutOffs: 2 };

/** What all the workers of an app are made with. */
interface WorkerSetup {
  readonly options: WorkerOptions;
  readonly factory: Connection["factory"];
}

/** Waits after a refusal, such as that of a server whose disk is full. BullMQ's own worker would ask again at once. */
class PatientWorker extends Worker {
  protected override moveToActive(token: string, name?: string): ReturnType<Worker["moveToActive"]> {
    return super.moveToActive(token, name).catch(async (error: unknown) => {
      await sleep(PATIENCE, undefined, { ref: false });
      throw error;
    });
  }
}

export function consumerWorker(
  consumer: Consumer,
  runner: Runner,
  supervisor: Supervisor,
  { options, factory }: WorkerSetup,
): Worker {
  const { queue, label, concurrency } = consumer;
  const describe = (id: string | undefined): string => `Job ${id} of "${queue.name}" in ${label}`;
  const process = (job: Job): Promise<void> =>
    supervisor.process({
      job,
      allowance: FOR_A_JOB,
      describe: () => describe(job.id),
      run: () => runner.consume(consumer, job.data, job.attemptsMade + 1),
    });
  return new PatientWorker(queue.name, process, { ...options, concurrency }, factory).on(
    "stalled",
    (id) => void runner.log.info({ id }, `${describe(id)} has lost its process, and goes back to its queue`),
  );
}

export function scheduleWorker(
  { schedules, queue }: Entry,
  runner: Runner,
  supervisor: Supervisor,
  { options, factory }: WorkerSetup,
): Worker {
  const tick = async (scheduledAt: Date): Promise<Outcome> => {
    const outcomes = await Promise.all(schedules.map((schedule) => runner.tick(schedule, scheduledAt)));
    return outcomes.find(({ kind }) => kind !== "done") ?? outcomes[0]!;
  };
  const process = (job: Job): Promise<void> => {
    const scheduledAt = new Date(job.opts.prevMillis ?? job.timestamp);
    return supervisor.process({
      job,
      allowance: FOR_A_TICK,
      describe: () => `The tick of ${scheduledAt.toISOString()} in ${schedules.map(({ label }) => label).join(", ")}`,
      run: () => tick(scheduledAt),
    });
  };
  // With a place to spare, a tick that comes while the one before runs is skipped rather than left to wait.
  return new PatientWorker(queue.name, process, { ...options, concurrency: schedules.length + 1 }, factory);
}
