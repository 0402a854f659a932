import type { Key } from "@di-http/core";
import { warn } from "@di-http/core/internal";
import { Matcher } from "../match/matcher.js";
import { compileUnrouted, compileRoute, type Pipeline } from "../pipeline/compile.js";
import { requireTimeout } from "../pipeline/deadline.js";
import { LOGGER } from "../pipeline/logger.js";
import type { Settings } from "../pipeline/settings.js";
import type { Roots } from "../pipeline/step.js";
import { DEFAULT_LIMITS } from "../request/limits.js";
import { labelOf, type RouteDefinition } from "../route/definition.js";
import { ignore } from "../maybe-promise.js";
import { noting, type Requirements, type StartupProblem } from "./problems.js";

export interface CompiledRoute {
  readonly route: RouteDefinition;
  readonly pipeline: Pipeline;
}

/** A set of routes made ready to serve. */
export interface CompiledRoutes extends Omit<Requirements, "keys"> {
  /** In the order they were declared, less those with a fault. */
  readonly list: readonly CompiledRoute[];
  readonly matcher: Matcher<CompiledRoute>;
}

function checkSettings(settings: Settings, roots: Roots): void {
  roots.add(LOGGER);
  for (const [name, limit] of Object.entries(settings.limits)) {
    if (!(name in DEFAULT_LIMITS && limit >= 0)) throw new Error(`limits.${name} must be a known limit, and a number.`);
  }
  for (const name of ["auth", "middleware", "errorHandlers"] as const) {
    if (settings[name] && !Array.isArray(settings[name]))
      throw new TypeError(`${name} must be a list, even of one. Write ${name}: [...].`);
  }
  if (settings.timeout !== undefined) requireTimeout(settings.timeout, "timeout");
  compileUnrouted(ignore, settings, roots);
}

/** Compiles each route and puts it in a matcher. Faults are gathered, after those in `found`; nothing is constructed. */
export function compileRoutes(
  routes: readonly RouteDefinition[],
  settings: Settings,
  found: readonly StartupProblem[],
): CompiledRoutes {
  const matcher = new Matcher<CompiledRoute>();
  const roots = new Map<Key<unknown>, string>();
  const problems: StartupProblem[] = [];

  function compile<T>(where: string, work: (keys: Roots) => T[] | void, faults = problems): T[] {
    const keys: Roots = new Set();
    const made = noting(faults, where, () => work(keys));
    for (const key of keys) if (!roots.has(key)) roots.set(key, where);
    return made;
  }

  compile("The app", (keys) => checkSettings(settings, keys));
  const add = (route: RouteDefinition, keys: Roots): CompiledRoute[] => {
    const compiled = { route, pipeline: compileRoute(route, settings, keys) };
    // Express middleware has its place in a router's order, not in the matcher.
    const rival = route.method === "USE" ? undefined : matcher.add(route.method, route.path, compiled);
    if (rival) throw new Error(`Duplicate route: ${labelOf(rival.route)} has the same method and path.`);
    return [compiled];
  };
  // A `TypedRouter` can serve its own routes, so a fault in the app's copy of one stops nothing.
  const ofRouters: StartupProblem[] = [];
  // A fault in the app's own options would be repeated for every route.
  const list = (problems.length ? [] : routes).flatMap((route) =>
    compile(labelOf(route), (keys) => add(route, keys), route.stages.yields ? ofRouters : problems),
  );
  for (const { message } of ofRouters) warn(`${message} Only its own router serves it.`);
  return { list, matcher, roots, problems: [...found, ...problems] };
}
