import { Queue, type WorkerOptions } from "bullmq";
import { ADD_TIMEOUT, type Backend, type Placement, type Stop } from "../backends/backend.js";
import type { Named, Work } from "../define/definition.js";
import type { Message } from "../message/message.js";
import type { Runner } from "../run/runner.js";
import { within } from "../run/timers.js";
import { PATIENCE, type Connection, type Purpose } from "./connection.js";
import { Supervisor } from "./supervisor.js";
import { repeatStrategy, Timetable } from "./timetable.js";
import { consumerWorker, scheduleWorker } from "./workers.js";

/** Adding and running have a connection each, so that the server serves one while this process works for the other. */
export class BullMqBackend<Server extends Connection = Connection> implements Backend {
  readonly #connect: (purpose: Purpose) => Server;
  readonly #stalledAfter: number;
  readonly #queues = new Map<string, Queue>();
  #adding: Server | undefined;

  constructor(connect: (purpose: Purpose) => Server, stalledAfter: number) {
    this.#connect = connect;
    this.#stalledAfter = stalledAfter;
  }

  async send({ name }: Named, message: Message, { delay, key }: Placement): Promise<string> {
    // With an id of ours, a command that is sent again after a reconnection adds no second job.
    const options = { jobId: message.id, delay, ...(key && { deduplication: { id: key } }) };
    const job = await this.ask(() => this.#queue(name).add(name, message, options));
    return job.id!;
  }

  async findByKey({ name }: Named, key: string): Promise<string | undefined> {
    return (await this.ask(() => this.#queue(name).getDeduplicationJobId(key))) ?? undefined;
  }

  async run(work: Work, runner: Runner): Promise<Stop> {
    const connection = this.#connect("run");
    const options: WorkerOptions = {
      ...connection.options,
      settings: { repeatStrategy },
      lockDuration: this.#stalledAfter,
      stalledInterval: this.#stalledAfter,
      // BullMQ would give up every job that a lost process held. The supervisor finds the one at fault.
      maxStalledCount: 2 ** 31 - 1,
      runRetryDelay: PATIENCE,
      removeOnComplete: { count: 0 },
    };
    const supervisor = new Supervisor(runner.log);
    const timetable = new Timetable(work, connection, (name) => queueOn(connection, name), runner.log);
    const setup = { options, factory: connection.factory };
    const workers = [
      ...work.consumers.map((consumer) => consumerWorker(consumer, runner, supervisor, setup)),
      ...timetable.entries.map((entry) => scheduleWorker(entry, runner, supervisor, setup)),
    ];
    for (const worker of workers) worker.on("error", connection.report);
    await timetable.start(this.#stalledAfter);

    return async (deadline) => {
      supervisor.stop();
      timetable.stop();
      // BullMQ's own graceful close has no deadline, and never ends while the server is down.
      await Promise.all([...workers.map((worker) => worker.pause(true)), runner.stop(deadline)]);
      if (connection.isReady) await within(PATIENCE, supervisor.idle());
      await connection.flush(PATIENCE);
      await Promise.all([
        ...workers.map((worker) => worker.close(true)),
        ...timetable.entries.map(({ queue }) => queue.close()),
      ]);
      await connection.close();
    };
  }

  async close(): Promise<void> {
    await this.#adding?.flush(PATIENCE);
    await Promise.all(Array.from(this.#queues.values(), (queue) => queue.close()));
    await this.#adding?.close();
  }

  protected get adding(): Server {
    return (this.#adding ??= this.#connect("add"));
  }

  /** Rejects unless the server can be reached in time for an `add`. */
  protected async reach(): Promise<void> {
    const connection = this.adding;
    if (!(await connection.ready(ADD_TIMEOUT - PATIENCE)))
      throw new Error(`${connection.server} ${connection.fault ?? "cannot be reached."}`, { cause: connection.outage });
  }

  /** Gives the answer to a command, or rejects once `add` has waited long enough. */
  protected async ask<Answer>(command: () => Promise<Answer>): Promise<Answer> {
    const connection = this.adding;
    const began = performance.now();
    // The client would hold the command and send it whenever the server is back, long after `add` has rejected.
    if (!connection.isReady) await this.reach();
    const answer = command();
    if (await within(Math.ceil(ADD_TIMEOUT - (performance.now() - began)), answer)) return answer;
    throw new Error(`${connection.server} did not confirm it within ${ADD_TIMEOUT} ms.`);
  }

  #queue(name: string): Queue {
    return this.#queues.get(name) ?? this.#queues.set(name, queueOn(this.adding, name)).get(name)!;
  }
}

function queueOn({ options, factory, report }: Connection, name: string): Queue {
  return new Queue(name, { ...options, settings: { repeatStrategy } }, factory).on("error", report);
}
