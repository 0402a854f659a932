import { useContainer, type Container, type Key, type Scope } from "@di-http/core";
import {
  adoptRegistrations,
  checkOptions,
  forkForApp,
  nameOf,
  provide,
  providerConflicts,
  reachedKeys,
  resolveMaybeAsync,
} from "@di-http/core/internal";
import { controllerOptionsOf } from "../define/collect.js";
import { compileAround } from "../pipeline/around.js";
import { registerBindings } from "../pipeline/env.js";
import { logError, LOGGER, whileBuilding } from "../pipeline/logger.js";
import type { Settings } from "../pipeline/settings.js";
import { Task } from "../pipeline/task.js";
import type { App, RunOptions } from "../route/app.js";
import type { RouteDefinition } from "../route/definition.js";
import { isPending } from "../maybe-promise.js";
import type { ModuleHooks, Stop } from "./hooks.js";
import { askInspector } from "./inspector.js";
import { jobMethodsOf } from "./job-methods.js";
import { Lifecycle } from "./lifecycle.js";
import { isModule, ModuleSet } from "./module-set.js";
import { sectionsOf, type Section } from "./module-tree.js";
import { settingsOf, type AppOptions } from "./options.js";
import { noting, problemAt, type StartupProblem } from "./problems.js";
import { RouteTable } from "./route-table.js";

const APP: unique symbol = Symbol.for("di-http.app");

const OPTIONS =
  "controllers, routes, jobs, modules, providers, container, prefix, versions, middleware, errorHandlers, auth, serializer, parsers, serializers, limits, timeout";

/** The first container that a listed controller's decorator names. */
function declaredContainer(sections: readonly Section[]): Container | undefined {
  return sections
    .flatMap(({ controllers }) => controllers)
    .map((entry) => (typeof entry === "function" ? controllerOptionsOf(entry).container : undefined))
    .find(Boolean);
}

/** An `App` with its parts in view, as adapters and the command line see it. */
export class Application implements App {
  readonly [APP] = true;
  readonly options: AppOptions;
  /** The container that it was given. `container` is this one, or a fork of it. */
  readonly origin: Container;
  readonly container: Container;
  readonly settings: Settings;
  readonly table: RouteTable;
  readonly modules: ModuleSet;
  readonly lifecycle: Lifecycle;
  /** Set by the adapter that last took the app. */
  host: ModuleHooks["host"];
  /** Present while servers or `runApp` hold the app, and its modules do their lasting work. */
  running: { holders: number; stops?: Promise<Stop[]> } | undefined;
  /** Under `Sapling.resolve`, where a route also gets the parameters of the path that its router is mounted at. */
  isMountedByExpress = false;
  #hasBindings = false;

  constructor(options: AppOptions) {
    const problems: StartupProblem[] = [];
    const sections = sectionsOf(options, problems);
    this.options = options;
    this.origin = options.container ?? declaredContainer(sections) ?? useContainer();
    this.container = options.modules || options.providers ? forkForApp(this.origin) : this.origin;
    this.settings = settingsOf(options, this.container);
    this.table = new RouteTable({ prefix: options.prefix, versions: options.versions }, sections, this.settings);
    this.modules = new ModuleSet(this);
    this.lifecycle = new Lifecycle(this);

    this.modules.problems.push(...problems);
    for (const section of sections) this.#take(section);
    // Every provider and job is known by now. The modules that run jobs come last, and so are the first to stop.
    for (const { module } of sections) if (module) this.modules.setUp(module, true);
    for (const { runner } of this.modules.jobs) this.modules.setUp(runner);
  }

  /** Registers a section's providers, and collects its jobs. */
  #take({ contents: { providers, jobs = [] }, module, label, around }: Section): void {
    const { problems } = this.modules;
    const source = { name: module?.name ?? "app", level: module ? "module" : "app" } as const;
    noting(problems, `${label}providers`, () => {
      if (!providers) return;
      if (typeof providers !== "function") throw new TypeError("Expected a function that is given the container.");
      provide(this.container, source, (container) => {
        if (isPending(providers(container))) throw new TypeError("It must not be async. Register an async factory.");
      });
    });
    [...new Set(jobs)].forEach((target, at) => {
      const collect = (): void => void this.modules.jobs.push(...jobMethodsOf(target, module?.name, around));
      noting(problems, `${label}jobs[${at}]`, collect, "job");
    });
  }

  /** Under `listen` or `runApp` it is a process, which is how Bun and Deno run jobs beside `toWorker`. */
  get servedBy(): ModuleHooks["host"] {
    return this.running ? "process" : this.host;
  }

  /** A test may register a fake on the original container after it has imported the app. */
  checkProviders(): StartupProblem[] {
    if (this.container === this.origin) return [];
    adoptRegistrations(this.container, this.origin);
    return providerConflicts(this.container).map(({ key, sources }) =>
      problemAt(
        nameOf(key),
        `The modules ${sources.map((name) => `"${name}"`).join(" and ")} each register it. Choose one in the app's providers, or register with multi: true.`,
      ),
    );
  }

  /** Hands the app to `Sapling.resolve`. Gives false if the command line is only inspecting it, so that nothing is built. */
  mountByExpress(): boolean {
    this.isMountedByExpress = true;
    return !askInspector("sapling", this);
  }

  /** Takes the `env` of a Worker's event. Singletons keep the first, or each new one would rebuild them. */
  adoptBindings(env: object, isSure = true): void {
    if (this.#hasBindings) return;
    this.#hasBindings = true;
    registerBindings(this.container, env, isSure);
  }

  get routes(): readonly RouteDefinition[] {
    return this.table.routes;
  }

  async start(): Promise<void> {
    if (askInspector("start", this)) return;
    try {
      await this.lifecycle.start();
    } catch (error) {
      await this.logFailedStart(error);
      throw error;
    }
  }

  async run<T>(work: (scope: Scope) => T, options: RunOptions = {}): Promise<Awaited<T>> {
    checkOptions("app.run", options, "around, env, ctx");
    if (typeof work !== "function") throw new TypeError("app.run takes a function, which is given the run's scope.");
    const { around = [], ctx } = options;
    const env = (options.env ?? undefined) as object | undefined;
    const hooks = [around].flat();
    const keys = new Set<Key>();
    const surround = hooks.length ? compileAround(hooks, keys) : undefined;
    if (env) this.adoptBindings(env);
    askInspector("work", this);
    if (!this.lifecycle.started) await this.start();
    // No start-up check has seen these hooks, so their modules may have yet to be set up.
    for (const key of reachedKeys(this.container, [...keys])) if (isModule(key)) this.modules.setUp(key);
    const task = new Task(this.settings, { kind: "task", name: work.name || "app.run", surround, env, ctx });
    return task.start((run) => work(run.scope));
  }

  /** The caller gets a provider's error as it was thrown, which does not say where. */
  async logFailedStart(error: unknown): Promise<void> {
    const where = whileBuilding(error);
    if (where)
      await logError(() => resolveMaybeAsync(this.container, LOGGER), error, `The app failed to start${where}`);
  }

  dispose(): Promise<void> {
    return this.lifecycle.dispose();
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }
}

/**
 * Gathers modules, controllers, routes and settings into an app for any adapter. It does no I/O and constructs nothing.
 *
 * @example
 * export const app = createApp({ controllers: [TodoController] });
 */
export function createApp(options: AppOptions = {}): App {
  checkOptions("createApp", options, OPTIONS);
  const app = new Application(options);
  askInspector("create", app);
  return app;
}

/** Also true of an app from another loaded copy of this package. */
export function isApp(value: unknown): value is App {
  return (value as Application | undefined)?.[APP] === true;
}

export function applicationOf(app: App): Application {
  if (isApp(app)) return app as Application;
  throw new TypeError("Expected an app made by createApp().");
}
