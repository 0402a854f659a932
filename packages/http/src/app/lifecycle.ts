import type { Container } from "@di-http/core";
import { nameOf } from "@di-http/core/internal";
import { warnOfParams } from "../pipeline/params.js";
import type { App } from "../route/app.js";
import type { CompiledRoutes } from "./compile-routes.js";
import { askInspector } from "./inspector.js";
import { LAST_STARTED, type ModuleSet } from "./module-set.js";
import { StartupError, type Requirements, type StartupProblem } from "./problems.js";

/** The started apps on each container, so that disposing one spares what the others use. */
const living = new WeakMap<Container, Set<Lifecycle>>();

/** What a life cycle needs of its app. */
interface Owner extends App {
  readonly modules: ModuleSet;
  readonly table: { check(): CompiledRoutes };
  readonly isMountedByExpress: boolean;
  /** Brings its container up to date, and gives the faults in what was registered. */
  checkProviders(): StartupProblem[];
}

/** Checks an app, builds the singletons that it reaches, and disposes those at the end. */
export class Lifecycle {
  started = false;
  readonly #app: Owner;
  #starting: Promise<void> | undefined;

  constructor(app: Owner) {
    this.#app = app;
  }

  /** What the app requires, or would require with these routes. It constructs nothing. */
  check(routes = this.#app.table.check()): Requirements {
    if (!this.#app.isMountedByExpress) for (const { route } of routes.list) warnOfParams(route);
    const conflicts = this.#app.checkProviders();
    const requirements = this.#app.modules.check(routes);
    return { ...requirements, problems: [...requirements.problems, ...conflicts] };
  }

  /** Every fault that would stop a start: the app's own, then the container's, each with what leads to it. */
  problems({ roots, problems } = this.check()): StartupProblem[] {
    const wiring = this.#app.container.validate([...roots.keys()]).map((problem) => {
      const [, needer] = [...roots].find(([key]) => nameOf(key) === problem.path[0]) ?? [];
      return Object.assign(problem, { message: needer ? `${needer}: ${problem.message}` : problem.message });
    });
    return [...problems, ...wiring];
  }

  /** Builds the singletons that these requirements reach, or throws all their faults at once. */
  async prepare(requirements: Requirements): Promise<void> {
    const { container, modules } = this.#app;
    container.resolve(LAST_STARTED).modules = modules;
    const found = modules.hooks.onStart.length ? await this.#runStartHooks(requirements) : [];
    if (found.length || requirements.problems.length) throw this.#failure(requirements, found);
    // From here on there may be something to spare from another app's disposal.
    living.set(container, (living.get(container) ?? new Set()).add(this));
    try {
      await container.start([...requirements.roots.keys()]);
    } catch (error) {
      const problems = this.problems(requirements);
      throw problems.length ? new StartupError(problems) : error;
    }
  }

  /** Prepares the app, once. After a failure, the next call tries again. */
  start(): Promise<void> {
    // An inspected app never counts as started, so each of its requests comes here first.
    askInspector("work", this.#app);
    return (this.#starting ??= this.prepare(this.check()).then(
      () => void (this.started = true),
      (error: unknown) => {
        this.#starting = undefined;
        throw error;
      },
    ));
  }

  /** A hook that fails keeps neither the others nor the singletons from closing. The first failure is thrown at the end. */
  async dispose(): Promise<void> {
    const { container, modules } = this.#app;
    await Promise.allSettled([this.#starting]);
    const failures: unknown[] = [];
    for (const hook of modules.hooks.onClose.toReversed()) {
      try {
        await hook();
      } catch (error) {
        failures.push(error);
      }
    }
    this.started = false;
    this.#starting = undefined;
    const others = living.get(container) ?? new Set();
    others.delete(this);
    const except = [...others].flatMap((other) => [LAST_STARTED, ...other.check().roots.keys()]);
    await container.dispose({ except }).catch((error: unknown) => failures.push(error));
    if (failures.length)
      throw failures.length > 1 ? new AggregateError(failures, "The app failed to close.") : failures[0];
  }

  /** Gives the problems that the hooks have found. Any other failure of a hook may only follow from a wiring fault. */
  async #runStartHooks(requirements: Requirements): Promise<StartupProblem[]> {
    const found: StartupProblem[] = [];
    for (const hook of this.#app.modules.hooks.onStart) {
      try {
        await hook(requirements.keys);
      } catch (error) {
        if (error instanceof StartupError) found.push(...error.problems);
        else throw found.length || this.problems(requirements).length ? this.#failure(requirements, found) : error;
      }
    }
    return found;
  }

  #failure(requirements: Requirements, found: readonly StartupProblem[]): StartupError {
    return new StartupError([...this.problems(requirements), ...found]);
  }
}
