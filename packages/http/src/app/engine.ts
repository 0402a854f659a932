import { useContainer, type Class, type Container } from "@di-http/core";
import { controllerOptionsOf, routesOf } from "../define/collect.js";
import type { RouteDefinition } from "../define/definition.js";
import { paramsOf } from "../match/matcher.js";
import { joinPaths } from "../match/pattern.js";
import { compileDeadEnd, lastResort } from "../pipeline/compile.js";
import type { Exchange } from "../pipeline/exchange.js";
import { takesPreflight } from "../pipeline/middleware.js";
import type { Soon } from "../pipeline/soon.js";
import { parseFields } from "../request/fields.js";
import { mediaTypeOf } from "../request/media-type.js";
import { ResponseEntity } from "../response/entity.js";
import { ResponseStatusError } from "../response/errors.js";
import type { Reply } from "../response/reply.js";
import type { LazyControllers } from "./lazy.js";
import { DEFAULT_LIMITS, type App, type AppOptions, type BodySerializer, type Limits } from "./options.js";
import {
  labelOf,
  noting,
  planRoutes,
  problemsOf,
  routeProblem,
  StartupError,
  type CompiledRoute,
  type Plan,
  type StartupProblem,
} from "./plan.js";

export const APP: unique symbol = Symbol.for("di-http.app");

/** The started apps on each container, so that disposing one spares what the others use. */
const running = new WeakMap<Container, Set<Engine>>();

const isLazy = (entry: unknown): entry is LazyControllers => !!(entry as LazyControllers | undefined)?.loadFor;

/** An `App` as adapters see it. */
export class Engine implements App {
  readonly [APP] = true;
  readonly options: AppOptions;
  readonly container: Container;
  readonly limits: Limits;
  readonly serializers: ReadonlyMap<string, BodySerializer>;
  /** Those not loaded yet. */
  lazy: readonly LazyControllers[];
  /** Each adapter's check that it can serve some routes, kept for those that load later. */
  readonly hostChecks = new Set<(routes: readonly RouteDefinition[]) => void>();
  started = false;

  readonly #controllers: readonly (Class<object> | LazyControllers)[];
  #routes: readonly RouteDefinition[] | undefined;
  /** Found while collecting the routes. */
  readonly #problems: StartupProblem[] = [];
  #plan: Plan | undefined;
  #starting: Promise<void> | undefined;

  constructor(options: AppOptions) {
    const controllers = (this.#controllers = [...(options.controllers ?? [])]);
    const declared = controllers
      .map((entry) => typeof entry === "function" && controllerOptionsOf(entry).container)
      .find(Boolean);
    this.options = options;
    this.container = options.container ?? (declared || useContainer());
    this.limits = { ...DEFAULT_LIMITS };
    for (const [name, limit] of Object.entries(options.limits ?? {}))
      this.limits[name as keyof Limits] = limit ?? DEFAULT_LIMITS[name as keyof Limits];
    this.serializers = new Map(
      Object.entries(options.serializers ?? {}).map(([type, write]) => [mediaTypeOf(type), write]),
    );
    this.lazy = controllers.filter(isLazy);
  }

  get routes(): readonly RouteDefinition[] {
    if (!this.#routes) {
      const { routes = [] } = this.options;
      const declared = this.#controllers.flatMap((entry, at) =>
        isLazy(entry) ? [] : noting(this.#problems, `controllers[${at}]`, () => routesOf(entry)),
      );
      const listed = [routes].flat(2).filter((route, at) => {
        if (!route?.stages)
          this.#problems.push(routeProblem(`routes[${at}]`, "Expected what route(), docs() or health() returns."));
        return route?.stages;
      });
      this.#routes = this.place([...declared, ...listed], this.#problems);
    }
    return this.#routes;
  }

  /** Gives routes their versions and the app's prefix. */
  place(routes: readonly RouteDefinition[], problems: StartupProblem[]): RouteDefinition[] {
    const { prefix } = this.options;
    const expanded = routes.flatMap((route) => {
      const { expand } = route.stages;
      return expand ? noting(problems, labelOf(route), () => expand(route, this.options)) : route;
    });
    return prefix ? expanded.map((route) => ({ ...route, path: joinPaths(prefix, route.path) })) : expanded;
  }

  get plan(): Plan {
    return (this.#plan ??= planRoutes(this.routes, this));
  }

  /** Every fault that would stop the app from starting with these routes. Constructs nothing. */
  problems(plan = this.plan): StartupProblem[] {
    return [...this.#problems, ...problemsOf(plan, this)];
  }

  /** Checks a plan and builds its singletons. */
  async prepare(plan: Plan): Promise<void> {
    if (this.#problems.length || plan.problems.length) throw new StartupError(this.problems(plan));
    // From here on there may be something to spare from another app's disposal.
    running.set(this.container, (running.get(this.container) ?? new Set()).add(this));
    try {
      await this.container.start([...plan.roots.keys()]);
    } catch (error) {
      const problems = this.problems(plan);
      throw problems.length ? new StartupError(problems) : error;
    }
  }

  /** Serves these routes from now on. */
  replaceRoutes(routes: readonly RouteDefinition[]): void {
    this.#routes = routes;
    this.#plan = undefined;
  }

  start(): Promise<void> {
    return (this.#starting ??= this.prepare(this.plan).then(
      () => void (this.started = true),
      (error: unknown) => {
        this.#starting = undefined;
        throw error;
      },
    ));
  }

  async dispose(): Promise<void> {
    await Promise.allSettled([this.#starting]);
    this.started = false;
    this.#starting = undefined;
    const others = running.get(this.container) ?? new Set();
    others.delete(this);
    await this.container.dispose({ except: [...others].flatMap((app) => [...app.plan.roots.keys()]) });
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  /** Answers a request; never throws or rejects. When `mounted` in a host's router, gives nothing for what it has no route for. */
  handle(exchange: Exchange, mounted: boolean): Soon<Reply | undefined> {
    for (const entry of this.lazy) {
      const loading = entry.loadFor(this, exchange.path);
      if (loading) return this.#once(loading, exchange, () => this.handle(exchange, mounted));
    }
    const captures: string[] = [];
    const leaf = this.plan.matcher.find(exchange.method, exchange.path, captures);
    if (!leaf) return this.#miss(exchange, mounted);
    try {
      exchange.request.params = paramsOf(leaf.holes, captures);
    } catch (error) {
      return this.run(this.#refusal(leaf.value.route, error), exchange);
    }
    return this.run(leaf.value, exchange);
  }

  /** Runs a route that has been matched, starting the app first if need be. */
  run(
    { route, pipeline }: Pick<CompiledRoute, "pipeline"> & { route?: RouteDefinition },
    exchange: Exchange,
  ): Soon<Reply> {
    exchange.enter(route);
    try {
      if (exchange.search) exchange.setQuery(parseFields(exchange.search, this.limits.keys));
    } catch (error) {
      ({ pipeline } = this.#refusal(route, error));
    }
    return this.started ? pipeline(exchange) : this.#once(this.start(), exchange, () => pipeline(exchange));
  }

  #once<T>(ready: Promise<void>, exchange: Exchange, proceed: () => Soon<T>): Promise<T | Reply> {
    return ready.then(proceed, (error) => lastResort(error, exchange));
  }

  #refusal(route: RouteDefinition | undefined, error: unknown): Parameters<Engine["run"]>[0] {
    return { route, pipeline: (exchange) => compileDeadEnd(() => Promise.reject(error), this)(exchange) };
  }

  #miss(exchange: Exchange, mounted: boolean): Soon<Reply | undefined> {
    const { method, path } = exchange;
    const { matcher } = this.plan;
    const asked = method === "OPTIONS" && exchange.header("access-control-request-method");
    const target = asked ? matcher.find(asked, path, [])?.value.route : undefined;
    if (mounted && !(target && [...(this.options.middleware ?? []), ...target.use].some(takesPreflight)))
      return undefined;

    const answer = (): ResponseEntity => {
      const allowed = matcher.allowed(path);
      if (!allowed.length) throw new ResponseStatusError(404, `No route matches ${method} ${path}.`);
      const headers = { Allow: [...new Set([...allowed, "OPTIONS"])].sort().join(", ") };
      if (method === "OPTIONS") return new ResponseEntity(undefined, headers, 204);
      throw new ResponseStatusError(405, `${path} does not take ${method}.`, { headers });
    };
    return this.run(
      { pipeline: () => compileDeadEnd(answer, this, target?.use.filter(takesPreflight))(exchange) },
      exchange,
    );
  }
}
