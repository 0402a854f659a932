import type { Class } from "@di-http/core";
import { controllerOptionsOf, routesOf } from "../define/collect.js";
import { registry } from "../define/controller.js";
import type { RouteDefinition } from "../define/definition.js";
import { versionsOf } from "../define/version.js";
import { joinPaths } from "../match/pattern.js";
import { isUnder } from "../match/prefix.js";
import { engineOf } from "./create-app.js";
import type { Engine } from "./engine.js";
import type { App } from "./options.js";
import { planRoutes, StartupError, type StartupProblem } from "./plan.js";

/** An entry for an app's `controllers`, made by `lazyControllers`. */
export interface LazyControllers {
  readonly prefix: string;
  /** Not for use outside di-http. Imports the controllers and gives their routes; constructs nothing. */
  routesIn(app: Engine, problems: StartupProblem[]): Promise<RouteDefinition[]>;
  /** Not for use outside di-http. Adds the routes to the app, if `path` is theirs to answer. */
  loadFor(app: Engine, path: string): Promise<void> | undefined;
}

function controllersIn(loaded: unknown): Class<object>[] {
  const exported = typeof loaded === "function" ? [loaded] : (Object.values(loaded ?? {}).flat() as unknown[]);
  return [...new Set(exported as Class<object>[])].filter(
    (value) => typeof value === "function" && registry.getTargets().has(controllerOptionsOf(value).standsFor ?? value),
  );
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
  const loading = new WeakMap<Engine, Promise<void>>();

  async function add(app: Engine): Promise<void> {
    const problems: StartupProblem[] = [];
    const routes = await entry.routesIn(app, problems);
    if (problems.length) throw new StartupError(problems);
    for (const check of app.hostChecks) check(routes);
    // The app changes only once the new routes are known to be sound.
    await app.prepare(planRoutes([...app.routes, ...routes], app));
    app.replaceRoutes([...app.routes, ...routes]);
    app.lazy = app.lazy.filter((other) => other !== entry);
  }

  const entry: LazyControllers = {
    prefix: base,
    async routesIn(app, problems) {
      const controllers = controllersIn(await load());
      if (!controllers.length)
        throw new Error(`lazyControllers("${base}") loaded no exported class with @Controller().`);
      const beneath = (route: RouteDefinition): RouteDefinition =>
        typeof route.path === "string" && !isUnder(route.path, base)
          ? { ...route, path: joinPaths(base, route.path) }
          : route;
      return app.place(controllers.flatMap(routesOf).map(beneath), problems);
    },
    loadFor(app, path) {
      const versions = ["", ...versionsOf(app.options).map(([segment]) => segment)];
      if (
        !versions.some((version) => isUnder(path, encodeURI(joinPaths(app.options.prefix, joinPaths(version, base)))))
      )
        return undefined;
      if (!loading.has(app))
        loading.set(
          app,
          add(app).finally(() => loading.delete(app)),
        );
      return loading.get(app);
    },
  };
  return entry;
}

/** Every route that an app can serve, its lazy ones too. Imports them, but constructs nothing and leaves the app as it is. */
export async function loadRoutes(app: App, problems: StartupProblem[] = []): Promise<RouteDefinition[]> {
  const engine = engineOf(app);
  const { routes, lazy } = engine;
  return [...routes, ...(await Promise.all(lazy.map((entry) => entry.routesIn(engine, problems)))).flat()];
}
