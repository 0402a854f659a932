// A request's deadline. It is watched at three depths, so that all the middleware that can still answer sees the 503.
import { ResponseStatusError } from "../protocol/errors.js";
import { isPending } from "../maybe-promise.js";
import { Deadline, isLimited, timeoutError } from "./deadline.js";
import type { Exchange } from "./exchange.js";
import { discard } from "./guard.js";
import type { Step } from "./step.js";

/** Gives a request's stages their deadline. Without a timeout, each function gives back the step that it was given. */
export interface RequestTimeout {
  /** For the outermost step, which starts and ends the deadline. */
  whole(step: Step): Step;
  /** For a step inside middleware. The deeper it lies, the higher its `depth`, from 1. */
  part(depth: number, step: Step): Step;
}

const NONE: RequestTimeout = { whole: (step) => step, part: (_, step) => step };

function expire(exchange: Exchange, milliseconds: number): Error | undefined {
  if (exchange.hasBegunAnswer?.()) return undefined;
  const cause = timeoutError("The request", milliseconds);
  exchange.abort(cause);
  exchange.report(cause);
  return new ResponseStatusError(503, cause.message, { cause });
}

function part(depth: number, step: Step): Step {
  return (exchange) => {
    const deadline = exchange.deadline!;
    if (deadline.error) throw deadline.error;
    const result = step(exchange);
    return isPending(result) ? deadline.race(result, depth, discard) : result;
  };
}

export function compileTimeout(milliseconds: number | undefined): RequestTimeout {
  if (!isLimited(milliseconds)) return NONE;
  const whole =
    (step: Step): Step =>
    (exchange) => {
      const deadline = (exchange.deadline = new Deadline(milliseconds, () => expire(exchange, milliseconds)));
      const result = step(exchange);
      if (!isPending(result)) {
        deadline.cancel();
        return result;
      }
      // A stream or a socket is the result, so it outlives the deadline.
      const raced = deadline.race(result, 0, discard);
      const cancel = (): void => deadline.cancel();
      raced.then(cancel, cancel);
      return raced;
    };
  return { whole, part };
}
