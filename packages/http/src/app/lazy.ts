import type { Class } from "@di-http/core";
import { inheritProvider } from "@di-http/core/internal";
import { routesOf } from "../define/collect.js";
import { controllersAmong } from "../define/controller.js";
import { versionsOf } from "../define/version.js";
import { Matcher } from "../match/matcher.js";
import { joinPaths } from "../match/pattern.js";
import { isUnder } from "../match/prefix.js";
import type { RouteDefinition } from "../route/definition.js";
import { once } from "../maybe-promise.js";
import type { Lifecycle } from "./lifecycle.js";
import { StartupError, type StartupProblem } from "./problems.js";
import type { LazyControllers, LazyRoutes, RouteGroup, RouteTable } from "./route-table.js";

function controllersIn(loaded: unknown): Class<object>[] {
  const exported = typeof loaded === "function" ? [loaded] : (Object.values(loaded ?? {}).flat() as unknown[]);
  return controllersAmong([...new Set(exported)]);
}

/**
 * Controllers that are imported on the first request under `prefix`. A route that is not under it already is put there.
 * `load` may give a module, a controller or a list of them; if it fails, the next request tries again.
 *
 * @example
 * createApp({ controllers: [lazyControllers("/admin", () => import("./admin.js"))] })
 */
export function lazyControllers(prefix: string, load: () => Promise<unknown>): LazyControllers {
  const base = joinPaths("", prefix);
  if (/[:*{]/.test(base)) throw new TypeError(`lazyControllers needs a plain prefix, not the pattern "${prefix}".`);
  return { prefix: base, placeIn: (table, group) => lazyRoutes(base, load, table, group) };
}

/** The test of whether a request's path lies under a prefix, whose parameters stand for anything. */
function underTest(prefix: string): (path: string) => boolean {
  if (!/[:*{]/.test(prefix)) return (path) => isUnder(path, encodeURI(prefix));
  const matcher = new Matcher<true>();
  matcher.add("GET", `${prefix}/*`, true);
  return (path) => !!matcher.find("GET", path, []);
}

function lazyRoutes(base: string, load: () => Promise<unknown>, table: RouteTable, group: RouteGroup): LazyRoutes {
  const { prefix: appPrefix, versions = [] } = table.sources;
  const prefix = joinPaths(group.prefix, base);
  const tests = once(() =>
    ["", ...versionsOf(versions).map(([segment]) => segment)].map((version) =>
      underTest(joinPaths(appPrefix, joinPaths(version, prefix))),
    ),
  );
  let loading: Promise<void> | undefined;

  async function add(lifecycle: Lifecycle): Promise<void> {
    const problems: StartupProblem[] = [];
    const routes = await entry.routes(problems);
    if (problems.length) throw new StartupError(problems);
    for (const check of table.hostChecks) check(routes);
    // The app changes only once the new routes are known to be sound.
    await lifecycle.prepare(lifecycle.check(table.compile([...table.routes, ...routes])));
    table.replace([...table.routes, ...routes]);
    table.lazy = table.lazy.filter((other) => other !== entry);
  }

  const entry: LazyRoutes = {
    prefix,
    async routes(problems) {
      const controllers = controllersIn(await load());
      if (!controllers.length)
        throw new Error(`lazyControllers("${base}") loaded no exported class with @Controller().`);
      controllers.forEach(inheritProvider);
      const beneath = (route: RouteDefinition): RouteDefinition =>
        typeof route.path === "string" && !isUnder(route.path, base)
          ? { ...route, path: joinPaths(base, route.path) }
          : route;
      return table.place(controllers.flatMap(routesOf).map(beneath), group, problems);
    },
    loadFor(path, lifecycle) {
      if (!tests().some((isOurs) => isOurs(path))) return undefined;
      return (loading ??= add(lifecycle).finally(() => (loading = undefined)));
    },
  };
  return entry;
}
