import { token, type Key, type Token } from "@di-http/core";
import { lifetimeOf, nameOf, reachedKeys, warn, sharedToken } from "@di-http/core/internal";
import { compileAround, type Surround } from "../pipeline/around.js";
import { bindingsOf } from "../pipeline/env.js";
import type { Settings } from "../pipeline/settings.js";
import { Task } from "../pipeline/task.js";
import type { App } from "../route/app.js";
import { isPending } from "../maybe-promise.js";
import type { CompiledRoutes } from "./compile-routes.js";
import type { JobMethod, Module, ModuleHooks, ModuleRunOptions, StartupCheck } from "./hooks.js";
import type { MarkedMethod } from "./job-methods.js";
import { noting, problemAt, type Requirements, type StartupProblem } from "./problems.js";

export const SETUP: unique symbol = Symbol.for("di-http.module-setup");

export interface DefinedModule extends Module {
  readonly [SETUP]: ((hooks: ModuleHooks) => unknown) | undefined;
  /** It has providers, routes or jobs, which only an app that lists it gets. */
  readonly mustBeListed: boolean;
  readonly eager: readonly Key[];
}

export const isModule = (value: unknown): value is DefinedModule => typeof value === "object" && SETUP in Object(value);

/** The modules of the app that last started on a container, for a module that is resolved though no check has met it. */
export const LAST_STARTED: Token<{ modules?: ModuleSet }> = sharedToken("LAST_STARTED", () =>
  token("the last app started", { factory: () => ({}) }),
);

/** Only a hook that makes up keys as it runs would keep a check going for this long. */
const MOST_PASSES = 20;

const isAsync = (handler: object): boolean => Object.prototype.toString.call(handler) === "[object AsyncFunction]";

type HookName = Extract<keyof ModuleHooks, `on${string}`>;
type HookLists = { readonly [Name in HookName]: Parameters<ModuleHooks[Name]>[0][] };

/** What a module set needs of its app. */
interface Owner extends App {
  readonly settings: Settings;
  readonly servedBy: ModuleHooks["host"];
}

/** The modules that one app has set up, and the hooks that they have added. */
export class ModuleSet {
  readonly hooks: HookLists;
  readonly jobs: MarkedMethod[] = [];
  /** Found while modules were gathered and set up. */
  readonly problems: StartupProblem[] = [];
  readonly #app: Owner;
  /** What each module's `setup` returned. */
  readonly #states = new Map<DefinedModule, unknown>();
  /** The name of the module that added each hook. */
  readonly #owners = new Map<unknown, string>();
  readonly #surrounds = new Map<JobMethod, Surround>();

  constructor(app: Owner) {
    this.#app = app;
    const onRun = app.settings.runHooks as HookLists["onRun"];
    this.hooks = { onCheck: [], onStart: [], onListen: [], onClose: [], onRun, onSend: [], onWorker: [], onLambda: [] };
  }

  /** Calls a module's `setup`, unless that has been done. Gives what it returned. */
  setUp<State>(given: Module<State>, isListed = false): State | undefined {
    const module = given as Module as DefinedModule;
    if (!this.#states.has(module)) {
      this.#states.set(module, undefined);
      noting(this.problems, module.description, () => {
        if (module.mustBeListed && !isListed)
          throw new Error("It has providers, routes or jobs, so the app must list it in its modules.");
        const state = module[SETUP]?.(this.#hooksFor(module));
        if (isPending(state)) throw new TypeError("Its setup must not be async. Wait in onStart or onListen.");
        this.#states.set(module, state);
      });
    }
    return this.#states.get(module) as State | undefined;
  }

  /** What the routes, the jobs and the modules require together. It sets up the modules that they reach. */
  check(routes: CompiledRoutes): Requirements {
    const { container } = this.#app;
    const roots = new Map(routes.roots);
    const need = (key: Key, by: string): void => {
      if (!roots.has(key)) roots.set(key, by);
    };
    for (const job of this.jobs) {
      const keys = new Set<Key>([job.target]);
      if (job.around.length) this.#surrounds.set(job, compileAround(job.around, keys));
      for (const key of keys) need(key, job.name);
    }

    // A module's keys may reach further modules, and each check is to see them all.
    for (let pass = 1; ; pass++) {
      const known = roots.size + this.#states.size;
      const keys = reachedKeys(container, [...roots.keys()]);
      for (const key of keys) if (isModule(key)) this.setUp(key);

      const faults: StartupProblem[] = [];
      for (const { eager, description } of this.#states.keys()) {
        for (const key of eager) {
          need(key, description);
          const lifetime = lifetimeOf(container, key) ?? "singleton";
          if (lifetime !== "singleton")
            faults.push(problemAt(description, `${nameOf(key)} is ${lifetime}, and only a singleton can be eager.`));
        }
      }
      for (const hook of this.hooks.onCheck) {
        const module = this.#owners.get(hook)!;
        const check: StartupCheck = {
          keys,
          routes: routes.list.map(({ route }) => route),
          jobs: this.jobs,
          reach: (from) => reachedKeys(container, from),
          need: (key, by = module) => need(key, by),
          fail: (where, reason, kind) => void faults.push(problemAt(where, reason, kind)),
          warn,
        };
        noting(faults, module, () => hook(check));
      }
      if (pass === MOST_PASSES) faults.push(problemAt("onCheck", "A hook needs new keys each time. Make them once."));
      if (roots.size + this.#states.size === known || pass === MOST_PASSES)
        return { roots, keys, problems: [...routes.problems, ...this.problems, ...this.#greedyHandlers(), ...faults] };
    }
  }

  /** An async handler takes every event. The host would count those that were meant for a later one, such as jobs, as done. */
  #greedyHandlers(): StartupProblem[] {
    const { onWorker, onLambda } = this.hooks;
    const offers = [
      ...onWorker.flatMap((hook) => Object.entries(hook).map(([event, handler]) => ({ hook, event, handler }))),
      ...onLambda.map((hook) => ({ hook, event: "onLambda", handler: hook })),
    ];
    return offers
      .filter(({ event, handler }, at) => isAsync(handler) && offers.slice(at + 1).some((next) => next.event === event))
      .map(({ hook, event }) =>
        problemAt(
          this.#owners.get(hook)!,
          `Its ${event} handler is async, so it would take the events of jobs and other modules too. Make it a plain function, which returns a promise for its own events and undefined for the rest.`,
        ),
      );
  }

  #hooksFor(module: DefinedModule): ModuleHooks {
    const app = this.#app;
    const { hooks } = this;
    const adder =
      (name: HookName) =>
      (hook: unknown): void => {
        if (typeof hook !== (name === "onWorker" ? "object" : "function"))
          throw new TypeError(`${name} takes ${name === "onWorker" ? "an object of handlers" : "a function"}.`);
        this.#owners.set(hook, module.description);
        hooks[name].push(hook as never);
      };
    return {
      ...(Object.fromEntries(Object.keys(hooks).map((name) => [name, adder(name as HookName)])) as Record<
        HookName,
        (hook: unknown) => void
      >),
      app,
      jobs: this.jobs.filter(({ runner }) => runner === module),
      get host() {
        return app.servedBy;
      },
      get bindings() {
        return bindingsOf(app.container);
      },
      createRun: (options = {}) => this.#createRun(module, options),
      send: (message, deliver) =>
        hooks.onSend.reduceRight<() => Promise<void>>((next, hook) => () => hook(message, next), deliver)(),
    };
  }

  #createRun(module: Module, { job, kind = job ? "job" : "task", name, message }: ModuleRunOptions): Task {
    if (job?.around.length && !this.#surrounds.has(job)) throw new Error("Start the app before a job of it is run.");
    return new Task(this.#app.settings, {
      kind,
      name: name ?? job?.name ?? module.name,
      message,
      surround: job && this.#surrounds.get(job),
      timeout: job?.timeout,
    });
  }
}
