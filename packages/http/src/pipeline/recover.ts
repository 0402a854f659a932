import { asStatusError } from "../protocol/errors.js";
import type { ResponseEntity } from "../response/entity.js";
import { toEntity } from "../response/result.js";
import type { Catcher, ErrorClass } from "../route/error-handler.js";
import { callable } from "./callable.js";
import type { Recovery, Roots } from "./step.js";

/** How specific a class is; a catch-all is 0. */
const depthOf = (type: unknown): number => (type ? 1 + depthOf(Object.getPrototypeOf(type)) : 0);

function answerFor(error: unknown, result: unknown): ResponseEntity {
  const known = asStatusError(error);
  const entity = toEntity(result, known?.status ?? 500);
  // In any format, a 401 needs its challenge and a 405 its `Allow`.
  const keepsHeaders = entity.getStatusCode() === known?.status;
  return keepsHeaders ? entity.headers({ ...known.headers, ...entity.getHeaders() }) : entity;
}

/** Makes the function that answers an error, trying each level in turn and, within one, the most specific class first. */
export function compileRecovery(levels: readonly (readonly Catcher[])[], roots: Roots): Recovery {
  const handlers = levels.flatMap((level) =>
    level
      .map((catcher) => (Array.isArray(catcher) ? catcher : [undefined, catcher]) as [ErrorClass | undefined, unknown])
      .sort(([a], [b]) => depthOf(b) - depthOf(a))
      .map(([type, handler]) => ({ type, call: callable(handler, "handle", roots) })),
  );

  const tryHandlers: Recovery = async (error, exchange) => {
    for (const { type, call } of handlers) {
      if (type && !(error instanceof type)) continue;
      try {
        const result = await call(exchange, error, exchange.request);
        if (result === undefined) continue;
        const answer = answerFor(error, result);
        // A catch-all that only gives a failure another format has not dealt with it.
        if (!type && !asStatusError(error) && answer.getStatusCode() >= 500) exchange.report(error);
        return answer;
      } catch (thrown) {
        // A handler may translate an error by throwing another. One that merely broke must not hide the first.
        if (thrown !== error && !asStatusError(thrown) && !asStatusError(error)) exchange.report(error);
        error = thrown;
      }
    }
    return exchange.unhandled(error);
  };
  return (error, exchange) => {
    exchange.recovered = { error };
    exchange.emitError(error);
    return handlers.length ? tryHandlers(error, exchange) : exchange.unhandled(error);
  };
}
