import type { Class } from "@di-http/core";
import { checkOptions } from "@di-http/core/internal";
import type { InputOf, Schema } from "@di-http/schema/internal";
import { joinPaths } from "../match/pattern.js";
import { requireTimeout } from "../pipeline/deadline.js";
import type { PipelineStages } from "../pipeline/step.js";
import type { HttpRequest } from "../request/http-request.js";
import { defineRoute, type RouteDefinition } from "../route/definition.js";
import type { Catcher } from "../route/error-handler.js";
import type { Middleware } from "../route/middleware.js";
import type { Policy } from "../route/policy.js";
import type { AroundHook } from "../route/run.js";
import type { Prepared, Widened } from "./agreement.js";
import { versioned } from "./version.js";
import { WIRE_FIELDS, wireLayer, type Wire } from "./wire.js";

type Optional = Schema | undefined;
type Declared<Parts> = { [Name in keyof Parts as Parts[Name] extends Schema ? Name : never]: Parts[Name] };
type Result<Response> = Response extends Schema ? Widened<InputOf<Response>> | Prepared : unknown;
type Handler<Request, Response> = (request: Request) => Result<Response> | PromiseLike<Result<Response>>;
type Some<T> = T | readonly T[];
/** It is a plain `HttpRequest` too, so that what was written for any route fits beside what was written for this one. */
interface Guards<Request> {
  authorize?: Some<Policy<Request & HttpRequest>>;
  intercept?: Some<Middleware<Request & HttpRequest>>;
}
type MethodOf<Instance, Fits> = {
  [Name in keyof Instance]: Instance[Name] extends Fits ? Name : never;
}[keyof Instance];

const FIELDS =
  WIRE_FIELDS +
  ", handler, limit, use, intercept, catch, meta, roles, public, authorize, around, timeout, version, hidden, docs";

/** The fields of `route()` that play no part in typing its handler. `type` and `limit` are the body's. */
export interface RouteOptions extends Wire {
  use?: readonly Middleware[];
  catch?: readonly Catcher[];
  meta?: Readonly<Record<string, unknown>>;
  roles?: readonly string[];
  public?: boolean;
  around?: Some<AroundHook>;
  /** In milliseconds, as for `@Timeout`. */
  timeout?: number;
  /** A semver range, as for `@Version`. */
  version?: string;
  hidden?: boolean;
}

/**
 * A route without decorators, for an app's `routes`. The handler's types come from the schemas.
 *
 * @example
 * route({ method: "GET", path: "/todos/:id", params: Id, handler: ({ params }) => find(params.id) })
 * route({ method: "POST", path: "/todos", body: NewTodo, handler: [Todos, "create"] })
 */
export function route<
  Params extends Optional = undefined,
  Query extends Optional = undefined,
  Headers extends Optional = undefined,
  Cookies extends Optional = undefined,
  Body extends Optional = undefined,
  Response extends Optional = undefined,
  Instance extends object = never,
>(
  options: RouteOptions & {
    params?: Params;
    query?: Query;
    headers?: Headers;
    cookies?: Cookies;
    body?: Body;
    response?: Response;
    handler: HandlerOf<
      HttpRequest<Declared<{ params: Params; query: Query; headers: Headers; cookies: Cookies; body: Body }>>,
      Response,
      Instance
    >;
  } & Guards<
      NoInfer<HttpRequest<Declared<{ params: Params; query: Query; headers: Headers; cookies: Cookies; body: Body }>>>
    >,
): RouteDefinition {
  checkOptions("route", options, FIELDS);
  const { handler, roles, hidden } = options;
  const method = options.method.toUpperCase();
  const path = joinPaths("", options.path ?? "/");
  const wire = wireLayer(options, `${method} ${path}`);

  const version = options.version === undefined ? undefined : versioned(options.version);

  const authorize = listOf(options.authorize) as Policy[] | undefined;
  const intercept = listOf(options.intercept) as Middleware[] | undefined;
  const stages: PipelineStages = { ...version?.stages, ...wire.stages };
  return defineRoute({
    ...wire,
    method,
    path,
    ...(typeof handler === "function" ? { handler } : methodHandler(handler[0], handler[1] as string)),

    use: options.use ?? [],
    intercept,
    catches: [options.catch ?? []],
    meta: options.meta ?? {},
    roles,
    public: options.public && !roles,
    authorize,
    around: listOf(options.around) as AroundHook[] | undefined,
    timeout: options.timeout === undefined ? undefined : requireTimeout(options.timeout, "A route's timeout"),
    range: version?.range,
    hidden,

    stages,
  });
}

const listOf = (given: unknown): unknown[] | undefined => (given === undefined ? undefined : [given].flat());

type HandlerOf<Request, Response, Instance> =
  | Handler<NoInfer<Request>, NoInfer<Response>>
  | readonly [Class<Instance>, NoInfer<MethodOf<Instance, Handler<Request, Response>>>];

function methodHandler(controller: Class<object>, methodName: string): Partial<RouteDefinition> {
  const method = (controller.prototype as Record<string, { length: number } | undefined>)[methodName];
  return { controller, methodName, name: `${controller.name}.${methodName}`, needsExpress: (method?.length ?? 0) > 1 };
}
