import type { Key } from "@di-http/core";
import type { Engine } from "../app/engine.js";
import type { RouteDefinition } from "../define/definition.js";
import { readUndeclaredBody } from "../request/body.js";
import { toReply, type Reply } from "../response/reply.js";
import { compileAuthentication } from "./authenticate.js";
import type { Exchange } from "./exchange.js";
import { chain, type AppMiddleware } from "./middleware.js";
import { compileRecovery, guarded, type Catcher } from "./recover.js";
import { after, type Soon } from "./soon.js";

/** One stage of a route: it gives a result, or a promise of one. */
export type Step = (exchange: Exchange) => unknown;

/** A whole route. It neither throws nor rejects. */
export type Pipeline = (exchange: Exchange) => Soon<Reply>;

type Roots = Set<Key<unknown>>;
type Method = (...args: unknown[]) => unknown;

function sequence(first: Step | undefined, second: Step): Step {
  if (!first) return second;
  const proceed = (_: unknown, exchange: Exchange): unknown => second(exchange);
  return (exchange) => after(first(exchange), proceed, exchange);
}

function compileHandler({ controller, methodName, handler, stages: { args } }: RouteDefinition, roots: Roots): Step {
  const call = (self: unknown, exchange: Exchange): unknown => {
    const method = (handler ?? (self as Record<string | symbol, unknown>)[methodName!]) as Method;
    return args ? method.apply(self, args(exchange)) : exchange.invoke(method, self);
  };
  if (handler) return (exchange) => call(undefined, exchange);
  roots.add(controller!);
  return (exchange) => after(exchange.resolve(controller!), call, exchange);
}

/** The default answer to an error, or a bare 500 should even that fail to serialize. */
export function lastResort(error: unknown, exchange: Exchange): Reply {
  try {
    return toReply(exchange.unhandled(error), exchange);
  } catch {
    return { status: (exchange.status = 500), headers: {}, body: undefined };
  }
}

/** Puts the app's middleware and error handlers around a step, and serializes what comes out. */
function complete(
  app: Engine,
  catches: RouteDefinition["catches"],
  roots: Roots,
  core: (wrap: (use: readonly AppMiddleware[], step: Step) => Step) => Step,
): Pipeline {
  const recover = compileRecovery([...catches, app.options.errorHandlers ?? ([] as Catcher[])], roots);
  const guard = (step: Step): Step => guarded(step, recover);
  const wrap = (use: readonly AppMiddleware[], step: Step): Step =>
    use.length ? chain(use, guard(step), guard, roots) : step;
  const step = wrap(app.options.middleware ?? [], core(wrap));

  const answer = (error: unknown, exchange: Exchange): unknown =>
    guarded(() => after(recover(error, exchange), toReply, exchange), lastResort)(exchange);
  return guarded((exchange) => after(step(exchange), toReply, exchange), answer) as Pipeline;
}

/**
 * Turns a definition into one function, leaving out each stage that the route does not use. The order is:
 * app middleware, authentication, the route's middleware, body, validation, handler. The keys it resolves are added to `roots`.
 */
export function compileRoute(route: RouteDefinition, app: Engine, roots: Roots): Pipeline {
  const { input, output } = route.stages;
  for (const key of route.deps ?? []) roots.add(key);
  const handler = compileHandler(route, roots);
  const handle = sequence(input?.(route, app) ?? readUndeclaredBody, output?.(route, app, handler) ?? handler);
  const authenticate = compileAuthentication(route, app.options.auth, roots);
  return complete(app, route.catches, roots, (wrap) => sequence(authenticate, wrap(route.use, handle)));
}

/** The pipeline for a request that reaches no handler. Middleware and error handlers see it all the same. */
export function compileDeadEnd(
  step: Step,
  app: Engine,
  use: readonly AppMiddleware[] = [],
  roots: Roots = new Set(),
): Pipeline {
  return complete(app, [], roots, (wrap) => wrap(use, step));
}
