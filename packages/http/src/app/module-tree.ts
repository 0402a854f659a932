// From the modules that an app lists to flat lists, in which each route and job has the rules of the modules around it.
import { declaredKeysOf } from "@di-http/schema/internal";
import { warn } from "@di-http/core/internal";
import { joinPaths } from "../match/pattern.js";
import { parameterNamesOf } from "../match/matcher.js";
import { keepingParams } from "../pipeline/params.js";
import { stagesOf } from "../pipeline/step.js";
import { labelOf, type RouteDefinition } from "../route/definition.js";
import type { AroundHook } from "../route/run.js";
import { isModule } from "./module-set.js";
import type { Contents, ModuleOptions, ModuleWithOptions } from "./module.js";
import { problemAt, type StartupProblem } from "./problems.js";
import type { RouteGroup } from "./route-table.js";

/** What an app or one of its modules holds, and where. */
export interface Section extends RouteGroup {
  readonly contents: Contents;
  /** Absent for the app's own contents. */
  readonly module: ModuleWithOptions | undefined;
  /** The hooks of the modules around its jobs, outermost first. */
  readonly around: readonly AroundHook[];
}

/** A module's roles stand beside the route's own, so that nothing inside it can lift them. */
function withRoles(route: RouteDefinition, { name, roles }: ModuleOptions): Partial<RouteDefinition> {
  if (!roles) return {};
  if (route.public) warn(`${labelOf(route)} is public, but the module "${name}" has roles, and those still apply.`);
  if (!route.roles?.length) return { public: false, roles };
  return { public: false, outerRoles: [roles, ...(route.outerRoles ?? [])] };
}

/** The parameters that a module's prefix gives a route. Were one to be replaced, the module's policies would judge the wrong value. */
function prefixParamsOf({ path }: RouteDefinition, { name, prefix }: ModuleOptions): readonly string[] {
  const params = typeof path === "string" && prefix ? parameterNamesOf(prefix) : [];
  const repeated = params.find((param) => parameterNamesOf(path as string).includes(param));
  if (repeated === undefined) return params;
  throw new Error(
    `Its path has the parameter "${repeated}", and so has the prefix of the module "${name}". Rename one.`,
  );
}

/** A route as a module holds it. The module's rules lie outside the route's own. */
function inside(route: RouteDefinition, options: ModuleOptions): RouteDefinition {
  const { name, prefix, use = [], authorize = [], intercept = [], around = [] } = options;
  const stages = stagesOf(route);
  const params = prefixParamsOf(route, options);
  const declared = route.params && declaredKeysOf(route.params);
  const undeclared = route.params ? params.filter((param) => !declared?.includes(param)) : [];
  return {
    ...route,
    ...withRoles(route, options),
    module: route.module ?? name,
    path: joinPaths(prefix, route.path),
    use: [...use, ...route.use],
    authorize: [...authorize, ...(route.authorize ?? [])],
    intercept: [...intercept, ...(route.intercept ?? [])],
    around: [...around, ...(route.around ?? [])],
    catches: [...route.catches, options.catch ?? []],
    stages: undeclared.length ? keepingParams(stages, undeclared, !!declared) : stages,
  };
}

function holdsWork({ options }: ModuleWithOptions): boolean {
  const { controllers = [], routes = [], jobs = [], modules = [] } = options;
  return [...controllers, ...routes, ...jobs].length > 0 || (modules as ModuleWithOptions[]).some(holdsWork);
}

/** The sections of an app: each module after those that it lists, and the app's own contents last. */
export function sectionsOf(app: Contents, problems: StartupProblem[]): Section[] {
  const sections: Section[] = [];
  /** What listed each module first. */
  const listers = new Map<ModuleWithOptions, string>();

  function visit(contents: Contents, path: readonly ModuleWithOptions[]): void {
    const module = path.at(-1);
    const lister = module ? `the module "${module.name}"` : "the app";
    [contents.modules ?? []].flat().forEach((entry, at) => {
      if (!isModule(entry)) return problems.push(problemAt(`modules[${at}]`, "Expected what defineModule() returns."));
      const inner = entry as ModuleWithOptions;
      const first = listers.get(inner);
      if (!first) {
        listers.set(inner, lister);
        return visit(inner.options, [...path, inner]);
      }
      const reason = `It has routes or jobs, so it can be listed only once, but ${first} and ${lister} both list it.`;
      return holdsWork(inner) && problems.push(problemAt(inner.description, reason));
    });
    sections.push({
      contents,
      module,
      label: module ? `${module.description}, ` : "",
      controllers: [...(contents.controllers ?? [])],
      routes: contents.routes ?? [],
      prefix: path.reduce((prefix, { options }) => joinPaths(prefix, options.prefix ?? ""), ""),
      place: (route) => path.reduceRight((placed, { options }) => inside(placed, options), route),
      around: path.flatMap(({ options }) => options.around ?? []),
    });
  }

  visit(app, []);
  return sections;
}
