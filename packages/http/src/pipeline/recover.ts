import type { Class, Key } from "@di-http/core";
import type { HttpRequest } from "../request/http-request.js";
import type { ResponseEntity } from "../response/entity.js";
import { isStatusError } from "../response/errors.js";
import { toEntity } from "../response/result.js";
import { callable } from "./callable.js";
import type { Step } from "./compile.js";
import type { Exchange } from "./exchange.js";
import { isPending } from "./soon.js";

export type ErrorClass<E = unknown> = abstract new (...args: never[]) => E;

interface Handles<E> {
  handle(error: E, request: HttpRequest): unknown;
}

/** Returns a result as a handler would, a plain one taking the error's status; or nothing, to pass the error on. */
export type ErrorHandler<E = unknown> = Handles<E>["handle"] | Class<Handles<E>>;

/** A handler for every error, or a class of errors and the handler for it. */
export type Catcher = ErrorHandler | readonly [ErrorClass, ErrorHandler<Error>];

/** How specific a class is; a catch-all is 0. */
const depthOf = (type: unknown): number => (type ? 1 + depthOf(Object.getPrototypeOf(type)) : 0);

function answerFor(error: unknown, result: unknown): ResponseEntity {
  const entity = toEntity(result, isStatusError(error) ? error.status : 500);
  // In any format, a 401 needs its challenge and a 405 its `Allow`.
  const keepsHeaders = isStatusError(error) && entity.getStatusCode() === error.status;
  return keepsHeaders ? entity.headers({ ...error.headers, ...entity.getHeaders() }) : entity;
}

/** Makes the function that answers an error, trying each level in turn and, within one, the most specific class first. */
export function compileRecovery(
  levels: readonly (readonly Catcher[])[],
  roots: Set<Key<unknown>>,
): (error: unknown, exchange: Exchange) => unknown {
  const handlers = levels.flatMap((level) =>
    level
      .map((catcher) => (Array.isArray(catcher) ? catcher : [undefined, catcher]) as [ErrorClass | undefined, unknown])
      .sort(([a], [b]) => depthOf(b) - depthOf(a))
      .map(([type, handler]) => ({ type, call: callable(handler, "handle", roots) })),
  );

  return async (error, exchange) => {
    exchange.onError?.(error);
    for (const { type, call } of handlers) {
      if (type && !(error instanceof type)) continue;
      try {
        const result = await call(exchange, error, exchange.request);
        if (result === undefined) continue;
        const answer = answerFor(error, result);
        // A catch-all that only gives a failure another format has not dealt with it.
        if (!type && !isStatusError(error) && answer.getStatusCode() >= 500) exchange.report(error);
        return answer;
      } catch (thrown) {
        // A handler may translate an error by throwing another. One that merely broke must not hide the first.
        if (thrown !== error && !isStatusError(thrown) && !isStatusError(error)) exchange.report(error);
        error = thrown;
      }
    }
    return exchange.unhandled(error);
  };
}

/** A step that hands what it throws, now or later, to `recover`. */
export function guarded(step: Step, recover: (error: unknown, exchange: Exchange) => unknown): Step {
  return (exchange) => {
    try {
      const result = step(exchange);
      return isPending(result) ? Promise.resolve(result).catch((error) => recover(error, exchange)) : result;
    } catch (error) {
      return recover(error, exchange);
    }
  };
}
