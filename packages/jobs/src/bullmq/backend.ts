import { Queue, type WorkerOptions } from "bullmq";
import { ADD_TIMEOUT, type Backend, type Stop } from "../backends/backend.js";
import type { Named, Work } from "../define/definition.js";
import type { Message } from "../message/message.js";
import type { Runner } from "../run/runner.js";
import { within } from "../run/timers.js";
import { PATIENCE, type Connection, type Purpose } from "./connection.js";
import { Supervisor } from "./supervisor.js";
import { repeatStrategy, Timetable } from "./timetable.js";
import { consumerWorker, scheduleWorker } from "./workers.js";

/** Adding and running have a connection each, so that the server serves one while this process works for the other. */
export class BullMqBackend implements Backend {
  readonly #connect: (purpose: Purpose) => Connection;
  readonly #stalledAfter: number;
  readonly #queues = new Map<string, Queue>();
  #adding: Connection | undefined;

  constructor(connect: (purpose: Purpose) => Connection, stalledAfter: number) {
    this.#connect = connect;
    this.#stalledAfter = stalledAfter;
  }

  async send({ name }: Named, message: Message, delay: number): Promise<void> {
    const connection = (this.#adding ??= this.#connect("add"));
    const began = performance.now();
    // The client would hold the command and send it whenever the server is back, long after `add` has rejected.
    if (!connection.isReady && !(await connection.ready(ADD_TIMEOUT - PATIENCE)))
      throw new Error(`${connection.server} cannot be reached.`, { cause: connection.outage });
    const queue = this.#queues.get(name) ?? this.#queues.set(name, queueOn(connection, name)).get(name)!;
    // With an id of ours, a command that is sent again after a reconnection adds no second job.
    const added = queue.add(name, message, { jobId: message.id, delay });
    if (!(await within(Math.ceil(ADD_TIMEOUT - (performance.now() - began)), added)))
      throw new Error(`${connection.server} did not confirm it within ${ADD_TIMEOUT} ms.`);
  }

  async run(work: Work, runner: Runner): Promise<Stop> {
    const connection = this.#connect("run");
    const options: WorkerOptions = {
      ...connection.options,
      settings: { repeatStrategy },
      lockDuration: this.#stalledAfter,
      stalledInterval: this.#stalledAfter,
      // BullMQ would give up every job that a lost process held. The supervisor finds the one at fault.
      maxStalledCount: Number.MAX_SAFE_INTEGER,
      runRetryDelay: PATIENCE,
      removeOnComplete: { count: 0 },
    };
    const supervisor = new Supervisor(runner.log);
    const timetable = new Timetable(work, connection, (name) => queueOn(connection, name), runner.log);
    const workers = [
      ...work.consumers.map((consumer) => consumerWorker(consumer, runner, supervisor, options)),
      ...timetable.entries.map((entry) => scheduleWorker(entry, runner, supervisor, options)),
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
      connection.close();
    };
  }

  async close(): Promise<void> {
    await this.#adding?.flush(PATIENCE);
    await Promise.all(Array.from(this.#queues.values(), (queue) => queue.close()));
    this.#adding?.close();
  }
}

function queueOn({ options, report }: Connection, name: string): Queue {
  return new Queue(name, { ...options, settings: { repeatStrategy } }).on("error", report);
}
