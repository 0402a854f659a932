import type { Class } from "@di-http/core";
import { inheritProvider } from "@di-http/core/internal";
import { routesOf } from "../define/collect.js";
import { joinPaths } from "../match/pattern.js";
import type { Settings } from "../pipeline/settings.js";
import { labelOf, type RouteDefinition, type Versions } from "../route/definition.js";
import { compileRoutes, type CompiledRoutes } from "./compile-routes.js";
import type { Lifecycle } from "./lifecycle.js";
import { noting, type StartupProblem } from "./problems.js";

/** The empty tuple has a literal inferred as a tuple, which spares the compiler comparing each pair of its classes. */
type List<T> = readonly [] | readonly T[];

/** The options of an app that say what it serves, and where. */
export interface RouteSources {
  controllers?: List<Class<object> | LazyControllers> | ReadonlySet<Class<object>>;
  /** Routes made by `route()`, and lists of them such as `health()` and `docs()` give. */
  routes?: readonly (RouteDefinition | readonly RouteDefinition[])[];
  /** Put before every route's path. */
  prefix?: string;
  /** The versions that `@Version` ranges choose from: `["1", "2"]`, or path segments with their versions. */
  versions?: Versions;
}

/** Controllers and routes that are listed together: an app's own, or a module's. */
export interface RouteGroup {
  /** Put before `controllers[0]` and the like in messages. */
  readonly label: string;
  readonly controllers: readonly (Class<object> | LazyControllers)[];
  readonly routes: NonNullable<RouteSources["routes"]>;
  /** The prefixes of the modules around them, joined. */
  readonly prefix: string;
  /** Gives a route that prefix, and the rules of those modules. */
  place(route: RouteDefinition): RouteDefinition;
}

/** An entry for `controllers`, made by `lazyControllers`. */
export interface LazyControllers {
  readonly prefix: string;
  /** Not for use outside di-http. */
  placeIn(table: RouteTable, group: RouteGroup): LazyRoutes;
}

/** The routes of one `lazyControllers` in one app. */
export interface LazyRoutes {
  readonly prefix: string;
  /** Imports the controllers and gives their routes; constructs nothing. */
  routes(problems: StartupProblem[]): Promise<RouteDefinition[]>;
  /** Adds the routes to the table, if `path` is theirs to answer. */
  loadFor(path: string, lifecycle: Lifecycle): Promise<void> | undefined;
}

const isLazy = (entry: unknown): entry is LazyControllers => !!(entry as LazyControllers | undefined)?.placeIn;

/** An app's routes: collected from its options when first asked for, and then compiled. */
export class RouteTable {
  readonly sources: Pick<RouteSources, "prefix" | "versions">;
  /** Those not loaded yet. */
  lazy: readonly LazyRoutes[];
  /** Each adapter's check that it can serve some routes, kept for those that load later. */
  readonly hostChecks = new Set<(routes: readonly RouteDefinition[]) => void>();
  readonly #groups: readonly RouteGroup[];
  readonly #settings: Settings;
  /** Found while collecting. */
  readonly #problems: StartupProblem[] = [];
  #routes: readonly RouteDefinition[] | undefined;
  #compiled: CompiledRoutes | undefined;

  constructor(sources: RouteTable["sources"], groups: readonly RouteGroup[], settings: Settings) {
    this.sources = sources;
    this.#settings = settings;
    this.#groups = groups;
    this.lazy = groups.flatMap((group) => group.controllers.filter(isLazy).map((entry) => entry.placeIn(this, group)));
  }

  get routes(): readonly RouteDefinition[] {
    return (this.#routes ??= this.#groups.flatMap((group) =>
      this.place([...this.#declared(group), ...this.#listed(group)], group, this.#problems),
    ));
  }

  /** The classes that the app and its modules list, with routes or without. */
  get controllers(): Class<object>[] {
    return this.#groups.flatMap(({ controllers }) => controllers.filter((entry) => typeof entry === "function"));
  }

  /** Every route that can be served, the lazy ones too. Imports them, but constructs nothing and changes no app. */
  async allRoutes(problems: StartupProblem[]): Promise<RouteDefinition[]> {
    const { routes, lazy } = this;
    return [...routes, ...(await Promise.all(lazy.map((entry) => entry.routes(problems)))).flat()];
  }

  /** The routes, compiled. */
  check(): CompiledRoutes {
    return (this.#compiled ??= this.compile(this.routes));
  }

  /** What `check` would give if these were the routes. */
  compile(routes: readonly RouteDefinition[]): CompiledRoutes {
    return compileRoutes(routes, this.#settings, this.#problems);
  }

  /** Serves these routes from now on. */
  replace(routes: readonly RouteDefinition[]): void {
    this.#routes = routes;
    this.#compiled = undefined;
  }

  /** Gives routes their modules' rules, their versions and the app's prefix. */
  place(routes: readonly RouteDefinition[], group: RouteGroup, problems: StartupProblem[]): RouteDefinition[] {
    const { prefix, versions = [] } = this.sources;
    const expanded = routes
      .flatMap((route) => noting(problems, labelOf(route), () => [group.place(route)]))
      .flatMap((route) => {
        const { expand } = route.stages;
        // A `TypedRouter`'s route that fits no version is left to its own router.
        return expand
          ? noting(route.stages.yields ? [] : problems, labelOf(route), () => expand(route, versions))
          : route;
      });
    return prefix ? expanded.map((route) => ({ ...route, path: joinPaths(prefix, route.path) })) : expanded;
  }

  #declared({ label, controllers }: RouteGroup): RouteDefinition[] {
    return controllers.flatMap((entry, at) =>
      isLazy(entry)
        ? []
        : noting(this.#problems, `${label}controllers[${at}]`, () => {
            const routes = routesOf(entry);
            // Another decorator may have put this class in the place of the one that `@Controller` saw.
            inheritProvider(entry);
            return routes;
          }),
    );
  }

  #listed({ label, routes }: RouteGroup): RouteDefinition[] {
    return [routes].flat(2).flatMap((route, at) =>
      noting(this.#problems, `${label}routes[${at}]`, () => {
        if (route?.stages) return [route];
        throw new TypeError("Expected what route(), docs() or health() returns.");
      }),
    );
  }
}
