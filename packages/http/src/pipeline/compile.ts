import { scopeEntry } from "@di-http/core/internal";
import { isStatusError } from "../protocol/errors.js";
import { checkEncoding } from "../response/encoding.js";
import { applyRange } from "../response/range.js";
import { toReply, type Reply } from "../response/reply.js";
import type { RouteDefinition } from "../route/definition.js";
import type { Middleware } from "../route/middleware.js";
import { after, type MaybePromise } from "../maybe-promise.js";
import { withAuthentication } from "./authenticate.js";
import { readUndeclaredBody } from "./body.js";
import type { Exchange } from "./exchange.js";
import { withAroundHooks, withPolicies } from "./guard.js";
import { withMiddleware } from "./middleware.js";
import { compileRecovery } from "./recover.js";
import { observe } from "./run.js";
import type { Settings } from "./settings.js";
import { attempt, stagesOf, type Input, type Recovery, type Roots, type Step } from "./step.js";
import { compileTimeout } from "./timeout.js";

/** A whole route. It neither throws nor rejects. */
export type Pipeline = (exchange: Exchange) => MaybePromise<Reply>;

type Method = (...args: unknown[]) => unknown;

/** Turns a definition into one function. A stage that the route does not use adds nothing to it. */
export function compileRoute(route: RouteDefinition, settings: Settings, roots: Roots): Pipeline {
  for (const key of route.deps ?? []) roots.add(key);
  const handler = compileHandler(route, roots);
  const recover = compileRecovery([...route.catches, settings.errorHandlers], roots);
  const timeout = compileTimeout(route.timeout ?? settings.timeout);

  // In the order that a request meets them. Each stage is given all that follows it.
  const stages: ((next: Step) => Step)[] = [
    (next) => timeout.whole(next),
    (next) => withMiddleware(settings.middleware, next, recover, roots),
    (next) => timeout.part(1, next),
    (next) => withAuthentication(route, settings.auth, next, roots),
    (next) => withMiddleware(route.use, next, recover, roots),
    (next) => timeout.part(2, next),
    (next) => withInput(route, settings, next, recover),
    (next) => withPolicies(route, next, roots),
    (next) => withAroundHooks(route, next, roots),
    (next) => withMiddleware(route.intercept ?? [], next, recover, roots),
    (next) => stagesOf(route).output?.(route, settings, next) ?? next,
  ];
  const step = stages.reduceRight((next, stage) => stage(next), handler);
  return toPipeline(step, recover, settings);
}

/**
 * The pipeline for a request that reaches no handler. Middleware and error handlers see it all the same. An error that
 * `answer` returns counts as thrown, since throwing would be a good part of what a 404 costs.
 */
export function compileUnrouted(
  answer: Step,
  settings: Settings,
  roots: Roots,
  use: readonly Middleware[] = [],
): Pipeline {
  const recover = compileRecovery([settings.errorHandlers], roots);
  const step: Step = (exchange) => {
    const result = answer(exchange);
    return isStatusError(result) ? recover(result, exchange) : result;
  };
  return toPipeline(withMiddleware([...settings.middleware, ...use], step, recover, roots), recover, settings);
}

function withInput(route: RouteDefinition, settings: Settings, next: Step, recover: Recovery): Step {
  const read: Input = stagesOf(route).input?.(route, settings) ?? readUndeclaredBody;
  const proceed = (refusal: unknown, exchange: Exchange): unknown =>
    refusal ? recover(refusal, exchange) : next(exchange);
  return (exchange) => after(read(exchange), proceed, exchange);
}

function compileHandler(route: RouteDefinition, roots: Roots): Step {
  const { controller, methodName, handler } = route;
  const { args } = stagesOf(route);
  const call = (self: unknown, exchange: Exchange): unknown => {
    const method = (handler ?? (self as Record<string | symbol, unknown>)[methodName!]) as Method;
    return args ? method.apply(self, args(exchange)) : exchange.invoke(method, self);
  };
  if (handler) return (exchange) => call(undefined, exchange);
  roots.add(controller!);
  return (exchange) => after(exchange.resolve(controller!), call, exchange);
}

/** Runs a step as a run of the app, and serializes its result or else the answer to its error. */
function toPipeline(step: Step, recover: Recovery, { container, runHooks }: Settings): Pipeline {
  const replyToError = (error: unknown, exchange: Exchange): MaybePromise<Reply> =>
    attempt(() => recover(error, exchange), exchange, toReply, lastResort);
  const reply: Pipeline = (exchange) => attempt(step, exchange, replyTo, replyToError);
  const observed: Pipeline = (exchange) =>
    runHooks.length ? observe(exchange, () => reply(exchange)) : reply(exchange);
  // Only a program that uses `current`, or a test's fork, has a context to enter.
  const enter = scopeEntry(container);
  return enter ? (exchange) => enter(exchange, () => observed(exchange)) : observed;
}

function replyTo(result: unknown, exchange: Exchange): MaybePromise<Reply> {
  return after(exchange.revalidate?.(result, exchange) ?? result, serialize, exchange);
}

function serialize(result: unknown, exchange: Exchange): MaybePromise<Reply> {
  return checkEncoding(toReply(applyRange(result, exchange), exchange));
}

/** The default answer to an error, or a bare 500 should even that fail to serialize. */
export function lastResort(error: unknown, exchange: Exchange): Reply {
  try {
    return toReply(exchange.unhandled(error), exchange);
  } catch {
    return { status: (exchange.status = 500), headers: {}, body: undefined };
  }
}
