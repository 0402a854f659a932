import type { Key } from "@di-http/core";
import { defineModule, type Module, type ModuleHooks, type StartupCheck } from "@di-http/http";
import { platforms } from "#built-in";
import type { Stop } from "../backends/backend.js";
import { collect } from "../define/collect.js";
import { isQueue, type Fault, type Inventory, type Schedule, type Work } from "../define/definition.js";
import { Log } from "../run/log.js";
import { Runner } from "../run/runner.js";
import { shared } from "../shared.js";
import { BROKER, JOB_BACKEND } from "./broker.js";
import { distinct, hostFaults, nameFaults, requestFaults } from "./faults.js";
import { envOf, hostingOf, QUEUE_CONTEXT, SYSTEMS, type HostName } from "./context.js";

/** The jobs of one app: what it runs, and the queues that it adds to. */
export class Jobs {
  readonly hooks: ModuleHooks;
  readonly work: Work;
  /** Found while collecting `work`. */
  readonly faults: readonly Fault[];
  testing = false;
  #added: Inventory["added"] = [];
  readonly #ticking = new Map<Schedule, number>();

  constructor(hooks: ModuleHooks) {
    const { faults, ...work } = collect(hooks.jobs);
    this.hooks = hooks;
    this.faults = faults;
    this.work = work;

    hooks.onCheck((check) => this.#check(check));
    hooks.onStart((keys) => this.#start(keys));
    hooks.onListen(() => this.#listen());
    hooks.onLambda((event, context) => this.#answer("lambda", event, context));
    const answer = (event: unknown): unknown => this.#answer("worker", event);
    if (hooks.jobs.length) hooks.onWorker({ queue: answer, scheduled: answer });
  }

  /** `keys` are those that the app reaches. */
  inventory(keys: ReadonlySet<Key>): Inventory {
    const queues = [...(keys as ReadonlySet<unknown>)].filter(isQueue);
    return { ...this.work, added: [...new Map(queues.map((queue) => [queue.name, queue])).values()] };
  }

  runner(system: string, isLasting = false): Runner {
    const { app, createRun } = this.hooks;
    return new Runner({ createRun, system, log: new Log(app.container), ticking: this.#ticking, isLasting });
  }

  #check(check: StartupCheck): void {
    const { hooks } = this;
    const { container } = hooks.app;
    const inventory = this.inventory(check.keys);
    const isRegistered = container.has(JOB_BACKEND);
    const hosting = hostingOf(this);
    if (hooks.jobs.length || isRegistered) check.need(BROKER, "Jobs");
    const faults = [
      ...this.faults,
      ...requestFaults(container, hooks.jobs),
      ...nameFaults(inventory),
      ...(hosting ? hostFaults(inventory, hosting, isRegistered) : []),
    ];
    for (const [where, reason] of distinct(faults)) check.fail(where, reason, "job");

    const consumed = this.work.consumers.map(({ queue }) => queue);
    for (const warning of hosting && !isRegistered ? hosting.platform.warnings(consumed) : [])
      check.warn(warning.join(": "));
  }

  #start(keys: ReadonlySet<Key>): void {
    const context = this.hooks.app.container.resolve(QUEUE_CONTEXT);
    this.#added = this.inventory(keys).added;
    // Apps may share a container. Its queues follow the last of them that has jobs or adds some.
    if (!context.hooks || this.hooks.jobs.length || this.#added.length) context.hooks = this.hooks;
    context.testing ||= this.testing;
  }

  #listen(): Promise<Stop> | undefined {
    this.#warnOfUnconsumed();
    if (!this.hooks.jobs.length) return undefined;
    const broker = this.hooks.app.container.resolve(BROKER);
    const backend = broker.backend();
    if (backend) return backend.run(this.work, this.runner(broker.system, true));
    throw new Error("This host stops the process between events, so jobs cannot run in it. Use toLambda or toWorker.");
  }

  #warnOfUnconsumed(): void {
    const { container } = this.hooks.app;
    const queues = this.#added
      .map(({ name }) => name)
      .filter((name) => !this.work.consumers.some(({ queue }) => queue.name === name));
    if (queues.length && !this.testing && !container.has(JOB_BACKEND) && !hostingOf(this))
      void new Log(container).info(
        { queues },
        "The app adds to queues that it does not consume. In memory, no other process can",
      );
  }

  /** Gives nothing for an event that is not one of queues or schedules. */
  #answer(host: HostName, event: unknown, context?: unknown): Promise<unknown> | undefined {
    const { hooks, work } = this;
    const handler = platforms[host]?.handlerFor(event, context);
    return (
      handler &&
      hooks.app.start().then(() => handler({ work, runner: this.runner(SYSTEMS[host]), env: envOf(host, hooks) ?? {} }))
    );
  }
}

/** An app takes this module in when it lists a class with `@Consume` or `@Cron`, or reaches a queue. */
export const JOBS: Module<Jobs> = shared("JOBS", () =>
  defineModule({ name: "jobs", setup: (hooks) => new Jobs(hooks) }),
);
