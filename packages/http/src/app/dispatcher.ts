import { paramsOf, type Matcher } from "../match/matcher.js";
import { compileUnrouted, lastResort, type Pipeline } from "../pipeline/compile.js";
import type { Exchange, ExchangeOwner } from "../pipeline/exchange.js";
import type { Settings } from "../pipeline/settings.js";
import type { Step } from "../pipeline/step.js";
import { ResponseStatusError, withoutStack } from "../protocol/errors.js";
import { parseFields } from "../request/fields.js";
import { ResponseEntity } from "../response/entity.js";
import type { Reply } from "../response/reply.js";
import type { App } from "../route/app.js";
import type { RouteDefinition } from "../route/definition.js";
import { takesPreflight, type Middleware } from "../route/middleware.js";
import { once, type MaybePromise } from "../maybe-promise.js";
import type { Application } from "./create-app.js";
import type { Lifecycle } from "./lifecycle.js";
import { StartupError, type StartupProblem } from "./problems.js";
import type { RouteTable } from "./route-table.js";

/** Takes each request to its route's pipeline. Dispatching neither throws nor rejects. */
export class Dispatcher implements ExchangeOwner {
  readonly app: App;
  /** Not for use outside di-http. */
  readonly settings: Settings;
  readonly #table: RouteTable;
  readonly #lifecycle: Lifecycle;
  readonly #only: ((route: RouteDefinition) => boolean) | undefined;
  readonly #answerMiss: Step = (exchange) => answerMiss(exchange, this.#table.check().matcher);
  readonly #notFound = this.#unrouted(this.#answerMiss);

  constructor(app: Application, only?: (route: RouteDefinition) => boolean) {
    this.app = app;
    this.settings = app.settings;
    this.#table = app.table;
    this.#lifecycle = app.lifecycle;
    this.#only = only;
  }

  /** What a caller in the same process must know in order to speak to the app. */
  get options(): Pick<Settings, "auth" | "limits" | "serializer"> {
    return this.settings;
  }

  /** The routes that it serves, with those of lazy controllers, which it imports and does not construct. */
  async loadRoutes(): Promise<RouteDefinition[]> {
    const problems: StartupProblem[] = [];
    const routes = await this.#table.allRoutes(problems);
    if (problems.length) throw new StartupError(problems);
    return this.#only ? routes.filter(this.#only) : routes;
  }

  /** Answers a request, starting the app first if need be. */
  dispatch(exchange: Exchange): MaybePromise<Reply> {
    return this.#route(exchange, false) as MaybePromise<Reply>;
  }

  /** As `dispatch`, for an app mounted in a host's router: gives nothing for a request that it has no route for. */
  offer(exchange: Exchange): MaybePromise<Reply | undefined> {
    return this.#route(exchange, true);
  }

  /** Not for use outside di-http. Runs the pipeline of a route that has been matched, or of a request that has none. */
  run(exchange: Exchange, pipeline: Pipeline, route?: RouteDefinition): MaybePromise<Reply> {
    exchange.enter(route);
    try {
      if (exchange.search) exchange.setQuery(parseFields(exchange.search, this.settings.limits.keys));
    } catch (error) {
      pipeline = this.#refusal(error);
    }
    if (this.#lifecycle.started) return pipeline(exchange);
    return whenReady(this.#lifecycle.start(), exchange, pipeline);
  }

  /** Not for use outside di-http. Whether any middleware of the app, or of these routes, answers preflight requests. */
  takesPreflight(routes: readonly RouteDefinition[]): boolean {
    return [...this.settings.middleware, ...routes.flatMap(({ use }) => use)].some(takesPreflight);
  }

  #route(exchange: Exchange, isMounted: boolean): MaybePromise<Reply | undefined> {
    for (const group of this.#table.lazy) {
      const loading = group.loadFor(exchange.path, this.#lifecycle);
      if (loading) return whenReady(loading, exchange, () => this.#route(exchange, isMounted));
    }
    const { matcher } = this.#table.check();
    const asked = exchange.method === "OPTIONS" && exchange.header("access-control-request-method");
    if (asked) exchange.preflightFor = matcher.find(asked, exchange.path, [])?.value.route;
    const captures: string[] = [];
    const leaf = matcher.find(exchange.method, exchange.path, captures);
    if (!leaf || (isMounted && leaf.value.route.stages.yields?.(exchange))) return this.#miss(exchange, isMounted);

    const { route, pipeline } = leaf.value;
    if (this.#only && !this.#only(route)) return this.run(exchange, this.#refusal(noRoute(exchange)));
    // A preflight request has no credentials, so an `ALL` route's own `cors()` must answer it ahead of authentication.
    if (asked && route.method === "ALL" && route.use.some(takesPreflight) && exchange.header("origin"))
      return this.#miss(exchange, isMounted);
    try {
      exchange.request.params = paramsOf(leaf.holes, captures);
    } catch (error) {
      return this.run(exchange, this.#refusal(error), route);
    }
    return this.run(exchange, pipeline, route);
  }

  #miss(exchange: Exchange, isMounted: boolean): MaybePromise<Reply | undefined> {
    const target = exchange.preflightFor;
    const isPreflight = target && this.takesPreflight([target]);
    if (isMounted && !isPreflight) return undefined;
    const use = target?.use.filter(takesPreflight);
    return this.run(exchange, use?.length ? this.#unrouted(this.#answerMiss, use) : this.#notFound);
  }

  #refusal(error: unknown): Pipeline {
    return this.#unrouted(() => Promise.reject(error));
  }

  /** Compiled only when it runs, by which time starting has reported any fault in the app's middleware. */
  #unrouted(answer: Step, use?: readonly Middleware[]): Pipeline {
    const pipeline = once(() => compileUnrouted(answer, this.settings, new Set(), use));
    return (exchange) => pipeline()(exchange);
  }
}

function whenReady<T>(
  ready: Promise<void>,
  exchange: Exchange,
  proceed: (exchange: Exchange) => MaybePromise<T>,
): Promise<T | Reply> {
  return ready.then(
    () => proceed(exchange),
    (error) => lastResort(error, exchange),
  );
}

const noRoute = ({ method, path }: Exchange): ResponseStatusError =>
  withoutStack(() => new ResponseStatusError(404, `No route matches ${method} ${path}.`));

/** A 404, a 405, or for OPTIONS the methods that the path takes. */
function answerMiss(exchange: Exchange, matcher: Matcher<unknown>): ResponseEntity | ResponseStatusError {
  const { method, path } = exchange;
  const allowed = matcher.allowed(path);
  if (!allowed.length) return noRoute(exchange);
  const headers = { Allow: [...new Set([...allowed, "OPTIONS"])].sort().join(", ") };
  if (method === "OPTIONS") return new ResponseEntity(undefined, headers, 204);
  return new ResponseStatusError(405, `${path} does not take ${method}.`, { headers });
}
