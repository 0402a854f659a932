import { isClass } from "@di-http/core/internal";
import type { ResponseEntity } from "../response/entity.js";
import { isStream, toEntity } from "../response/result.js";
import { release } from "../response/stream.js";
import type { AppMiddleware, Middleware, MiddlewareFunction, Next } from "../route/middleware.js";
import type { MaybePromise } from "../maybe-promise.js";
import { callable } from "./callable.js";
import { conditionOf } from "./condition.js";
import { exchangeOf, type Exchange } from "./exchange.js";
import { attempt, type Recovery, type Roots, type Step } from "./step.js";

/**
 * The rest of a pipeline, as middleware sees it: an error has already become its answer. `onResult` saves the caller a
 * promise of its own to learn that the rest has ended. It may go uncalled, as it does after an error.
 */
export type Rest = (exchange: Exchange, onResult?: () => void) => MaybePromise<ResponseEntity>;

type Direct = (exchange: Exchange, rest: Rest) => unknown;

const builtIns = new WeakMap<Middleware, Direct>();

/** Middleware of di-http's own. A pipeline calls `direct` in place of it, and so makes no promise unless something waits. */
export function builtIn(direct: Direct): MiddlewareFunction {
  const middleware: MiddlewareFunction = async (request, next) => direct(exchangeOf(request), () => next());
  builtIns.set(middleware, direct);
  return middleware;
}

function entityOf(result: unknown, exchange: Exchange): ResponseEntity {
  const entity = toEntity(result);
  const body = entity.getBody();
  // The middleware may drop this answer, and with it an open file or cursor.
  if (isStream(body)) exchange.onEnd(() => release(body));
  return entity;
}

function answerError(error: unknown, exchange: Exchange, recover: Recovery): MaybePromise<ResponseEntity> {
  const lastResort = (failure: unknown): ResponseEntity => toEntity(exchange.unhandled(failure));
  return attempt(() => recover(error, exchange), exchange, entityOf, lastResort);
}

function restOf(step: Step, recover: Recovery): Rest {
  const fail = (error: unknown, exchange: Exchange): MaybePromise<ResponseEntity> =>
    answerError(error, exchange, recover);
  return (exchange, onResult) => {
    const succeed = (result: unknown): ResponseEntity => {
      onResult?.();
      return entityOf(result, exchange);
    };
    return attempt(step, exchange, succeed, fail);
  };
}

/** Adds one promise to those that the middleware makes itself. */
function layer(middleware: Middleware, rest: Rest, recover: Recovery, roots: Roots): Rest {
  if (middleware?.length > 2 && !isClass(middleware))
    throw new TypeError(
      "Middleware is (request, next). Mount Express's on the Express app, or wrap it in fromExpress() from @di-http/express.",
    );
  const direct = builtIns.get(middleware);
  if (direct) return restOf((exchange) => direct(exchange, rest), recover);
  const call = callable(middleware, "handle", roots);

  return (exchange, onResult) => {
    let answer: Promise<ResponseEntity> | undefined;
    let hasResult = false;
    const next: Next = () => (answer ??= Promise.resolve(rest(exchange, () => (hasResult = true))));
    // If the middleware did not wait, as a timeout does not, the handler still needs its scope.
    const keepScope = (): void => {
      if (answer && !hasResult) exchange.waitUntil(answer);
    };
    const succeed = (result: unknown): MaybePromise<ResponseEntity> => {
      if (result === undefined && answer) return answer;
      keepScope();
      onResult?.();
      return entityOf(result, exchange);
    };
    const fail = (error: unknown): MaybePromise<ResponseEntity> => {
      keepScope();
      return answerError(error, exchange, recover);
    };
    return attempt(() => call(exchange, exchange.request, next), exchange, succeed, fail);
  };
}

function wrap(entries: readonly AppMiddleware[], inner: Rest, recover: Recovery, roots: Roots): Rest {
  return entries.reduceRight<Rest>((rest, entry) => {
    if (typeof entry !== "object") return layer(entry, rest, recover, roots);
    if (entry.enabled === false) return rest;
    const applies = conditionOf(entry);
    const wrapped = wrap([entry.use].flat(), rest, recover, roots);
    return (exchange, onResult) => (applies(exchange) ? wrapped : rest)(exchange, onResult);
  }, inner);
}

/** Wraps `inner` in middleware, the first outermost. */
export function withMiddleware(entries: readonly AppMiddleware[], inner: Step, recover: Recovery, roots: Roots): Step {
  return entries.length ? wrap(entries, restOf(inner, recover), recover, roots) : inner;
}
