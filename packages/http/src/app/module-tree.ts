// From the modules that an app lists to flat lists, in which each route and job has the rules of the modules around it.
import { joinPaths } from "../match/pattern.js";
import type { AroundHook } from "../route/run.js";
import { isModule } from "./module-set.js";
import type { Contents, ModuleWithOptions } from "./module.js";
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
      place: (route) => path.reduceRight((placed, outer) => outer.place(placed), route),
      around: path.flatMap(({ options }) => options.around ?? []),
    });
  }

  visit(app, []);
  return sections;
}
