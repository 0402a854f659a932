// The stages between a request's validated input and its handler: policies, and then around hooks.
import { ResponseStatusError } from "../protocol/errors.js";
import { isEntity } from "../response/entity.js";
import { hasOwnStatus, isPlain, isStream, toEntity } from "../response/result.js";
import { release } from "../response/stream.js";
import type { RouteDefinition } from "../route/definition.js";
import type { Policy } from "../route/policy.js";
import { after } from "../maybe-promise.js";
import { compileAround } from "./around.js";
import { forbidden } from "./authenticate.js";
import { callable } from "./callable.js";
import type { Exchange } from "./exchange.js";
import type { Roots, Step } from "./step.js";

function compilePolicy(policy: Policy, rest: Step, roots: Roots): Step {
  const decide = callable(policy, "authorize", roots);
  const proceed = (verdict: unknown, exchange: Exchange): unknown => {
    if (verdict !== true) throw forbidden(exchange, "This request is not allowed.");
    return rest(exchange);
  };
  return (exchange) => after(decide(exchange, exchange.request), proceed, exchange);
}

/** Lets a request reach `inner` only if every policy admits it. */
export function withPolicies({ authorize = [] }: RouteDefinition, inner: Step, roots: Roots): Step {
  return authorize.reduceRight((rest, policy) => compilePolicy(policy, rest, roots), inner);
}

const bodyOf = (result: unknown): unknown => (isEntity(result) ? result.getBody() : result);

/** Lets go of the open file or cursor behind a result that will not be sent. */
export function discard(result: unknown): void {
  const body = bodyOf(result);
  if (isStream(body)) release(body);
}

/** The error that an answer stands for, if it is a failure. An interceptor's `next` has made answers of thrown errors. */
function failureIn(result: unknown, exchange: Exchange): { error: unknown } | undefined {
  if (exchange.recovered) return exchange.recovered;
  const status = hasOwnStatus(result) ? toEntity(result).getStatusCode() : 200;
  if (status < 400) return undefined;
  return { error: result instanceof Error ? result : new ResponseStatusError(status) };
}

/** Data that no response schema has vouched for may fail to serialize, and the hooks must learn that before they commit. */
function requireSerializable(result: unknown, { json, route, settings }: Exchange): void {
  const body = bodyOf(result);
  if (!json && !route?.produces && !settings.serializers.size && isPlain(body))
    (settings.serializer ?? JSON).stringify(body);
}

/** Puts `inner` inside the route's around hooks. They see a failed answer as a rejection, and the client still gets it. */
export function withAroundHooks({ around }: RouteDefinition, inner: Step, roots: Roots): Step {
  if (!around?.length) return inner;
  const surround = compileAround(around, roots);

  return (exchange) => {
    let answer: unknown;
    let failure: { error: unknown } | undefined;
    const judge = (result: unknown): unknown => {
      answer = result;
      failure = failureIn(result, exchange);
      if (failure) throw failure.error;
      if (exchange.deadline?.error) discard(result);
      requireSerializable(result, exchange);
      return result;
    };
    const work = (): unknown => {
      exchange.recovered = failure = undefined;
      return after(inner(exchange), judge);
    };
    return surround(exchange, work).catch((error: unknown) => {
      if (failure && failure.error === error) return answer;
      discard(answer);
      throw error;
    });
  };
}
