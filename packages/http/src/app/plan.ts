import type { Key, Problem } from "@di-http/core";
import { nameOf } from "@di-http/core/internal";
import type { RouteDefinition } from "../define/definition.js";
import { Matcher } from "../match/matcher.js";
import { compileDeadEnd, compileRoute, type Pipeline } from "../pipeline/compile.js";
import { ignore } from "../pipeline/soon.js";
import type { Engine } from "./engine.js";
import { LOGGER } from "./logger.js";
import { DEFAULT_LIMITS } from "./options.js";

/** A fault found before the first request: one of the container's, or one in the routes or the options. */
export interface StartupProblem extends Omit<Problem, "kind" | "key"> {
  readonly kind: Problem["kind"] | "route";
}

/** An app that cannot start, with every reason at once. */
export class StartupError extends Error {
  override name = "StartupError";
  readonly code = "STARTUP_FAILED";
  readonly problems: readonly StartupProblem[];

  constructor(problems: readonly StartupProblem[]) {
    super(["The app cannot start:", ...problems.map(({ message }) => message)].join("\n- "));
    this.problems = problems;
  }
}

export interface CompiledRoute {
  readonly route: RouteDefinition;
  readonly pipeline: Pipeline;
}

/** A set of routes made ready to serve. Making one constructs no provider. */
export interface Plan {
  readonly compiled: readonly CompiledRoute[];
  readonly matcher: Matcher<CompiledRoute>;
  /** Every key that a request may resolve, with the first route that needs it. */
  readonly roots: ReadonlyMap<Key<unknown>, string>;
  readonly problems: readonly StartupProblem[];
}

export const labelOf = ({ name, method, path, controller }: RouteDefinition): string =>
  controller ? `${name} (${method} ${path})` : name;

export function routeProblem(where: string, reason: string): StartupProblem {
  return { kind: "route", path: [where], message: `${where}: ${reason}` };
}

/** Runs `work`, and notes its failure rather than stopping at it. */
export function noting<T>(problems: StartupProblem[], where: string, work: () => T[] | void): T[] {
  try {
    return work() ?? [];
  } catch (error) {
    problems.push(routeProblem(where, (error as Error).message));
    return [];
  }
}

export function planRoutes(routes: readonly RouteDefinition[], app: Engine): Plan {
  const matcher = new Matcher<CompiledRoute>();
  const roots = new Map<Key<unknown>, string>();
  const problems: StartupProblem[] = [];
  const compile = <T>(where: string, work: (keys: Set<Key<unknown>>) => T[] | void): T[] => {
    const keys = new Set<Key<unknown>>();
    const made = noting(problems, where, () => work(keys));
    for (const key of keys) if (!roots.has(key)) roots.set(key, where);
    return made;
  };

  compile("The app", (keys) => {
    keys.add(LOGGER);
    for (const [name, limit] of Object.entries(app.limits)) {
      if (!(name in DEFAULT_LIMITS && limit >= 0))
        throw new Error(`limits.${name} must be a known limit, and a number.`);
    }
    compileDeadEnd(ignore, app, [], keys);
  });
  // A fault in the app's own options would be repeated for every route.
  const compiled = (problems.length ? [] : routes).flatMap((route) =>
    compile(labelOf(route), (keys) => {
      const entry = { route, pipeline: compileRoute(route, app, keys) };
      // Express middleware has its place in a router's order, not in the table.
      const rival = route.method === "USE" ? undefined : matcher.add(route.method, route.path, entry);
      if (rival) throw new Error(`Duplicate route: ${labelOf(rival.route)} has the same method and path.`);
      return [entry];
    }),
  );
  return { compiled, matcher, roots, problems };
}

/** The plan's own faults, then the container's, each with a route that leads to it. */
export function problemsOf({ problems, roots }: Plan, { container }: Engine): StartupProblem[] {
  const wiring = container.validate([...roots.keys()]).map((problem) => {
    const [, where] = [...roots].find(([key]) => nameOf(key) === problem.path[0]) ?? [];
    return Object.assign(problem, { message: where ? `${where}: ${problem.message}` : problem.message });
  });
  return [...problems, ...wiring];
}
