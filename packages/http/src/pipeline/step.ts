import type { Key } from "@di-http/core";
import type { ParserError } from "../protocol/errors.js";
import type { RouteDefinition, Stages } from "../route/definition.js";
import { isPending, type MaybePromise } from "../maybe-promise.js";
import type { Exchange } from "./exchange.js";
import type { Settings } from "./settings.js";

/** One stage of a route: it gives a result, or a promise of one. */
export type Step = (exchange: Exchange) => unknown;

/** Reads a request, and gives the refusal of one that is invalid. To throw it would be a good part of what a 400 costs. */
export type Input = (exchange: Exchange) => MaybePromise<ParserError | void>;

/** Gives the result that answers an error. */
export type Recovery = (error: unknown, exchange: Exchange) => unknown;

/** The keys that compiled steps will resolve, gathered so that starting can check them. */
export type Roots = Set<Key<unknown>>;

/** The steps that only some routes need, as their decorators bring them. */
export interface PipelineStages extends Stages {
  /** Reads and validates the request, in place of the default, which only parses JSON. */
  readonly input?: (route: RouteDefinition, settings: Settings) => Input;
  /** The path parameters that `input` keeps though the route's schema does not name them. */
  readonly keptParams?: readonly string[];
  /** The handler's arguments, in place of the request. */
  readonly args?: (exchange: Exchange) => unknown[];
  /** Wraps the handler, to check and label its result. */
  readonly output?: (route: RouteDefinition, settings: Settings, handler: Step) => Step;
}

export function stagesOf(route: RouteDefinition): PipelineStages {
  return route.stages;
}

/**
 * Runs a step and gives its result to `proceed`. What either throws, now or later, goes to `fail`. It makes one
 * promise if the step is pending, and otherwise none.
 */
export function attempt<T>(
  step: Step,
  exchange: Exchange,
  proceed: (result: unknown, exchange: Exchange) => MaybePromise<T>,
  fail: (error: unknown, exchange: Exchange) => MaybePromise<T>,
): MaybePromise<T> {
  try {
    const result = step(exchange);
    if (!isPending(result)) return proceed(result, exchange);
    return Promise.resolve(result).then(
      (settled) => attempt(() => settled, exchange, proceed, fail),
      (error: unknown) => fail(error, exchange),
    );
  } catch (error) {
    return fail(error, exchange);
  }
}
