import { checkOptions } from "@di-http/core/internal";
import type { Exchange } from "../pipeline/exchange.js";
import { builtIn, type Rest } from "../pipeline/middleware.js";
import { ResponseStatusError, withoutStack } from "../protocol/errors.js";
import type { ResponseEntity } from "../response/entity.js";
import type { RouteDefinition } from "../route/definition.js";
import type { MiddlewareFunction } from "../route/middleware.js";
import { after, isPending, type MaybePromise } from "../maybe-promise.js";
import { ConcurrencyLimit } from "./concurrency-limit.js";
import { LoopLag } from "./loop-lag.js";

/** Options of `shedLoad`. */
export interface ShedLoadOptions {
  /** The milliseconds that a queue may make a request take: about half of what clients will wait. 500 by default. */
  maxDelay?: number;
  /** The most requests that may await their answer, however quick the answers are. 1,000 by default. */
  maxInFlight?: number;
  /** The `Retry-After` of a refusal, in seconds. 1 by default. */
  retryAfter?: number;
}

/** The mark that `health()` gives its handlers. */
const PROBE = Symbol.for("di-http.probe");

/** After so many milliseconds a request stops counting. One that hangs, or that Workers has cancelled, never ends. */
const FORGET_AFTER = 60_000;

function checkShedOptions(options: ShedLoadOptions): Required<ShedLoadOptions> {
  checkOptions("shedLoad", options, "maxDelay, maxInFlight, retryAfter");
  const { maxDelay = 500, maxInFlight = 1000, retryAfter = 1 } = options;
  const check = (name: keyof ShedLoadOptions, fits: boolean, what: string): void => {
    const given: unknown = options[name];
    const shown = typeof given === "string" ? `"${given}"` : String(given);
    if (!fits) throw new RangeError(`shedLoad's ${name} is ${what}, not ${shown}.`);
  };
  const isDelay = typeof maxDelay === "number" && maxDelay > 0 && maxDelay < 2 ** 31;
  check("maxDelay", isDelay || maxDelay === Infinity, "a number of milliseconds above 0, or Infinity");
  const isCount = Number.isInteger(maxInFlight) && maxInFlight > 0;
  check("maxInFlight", isCount || maxInFlight === Infinity, "a whole number above 0, or Infinity");
  check("retryAfter", Number.isSafeInteger(retryAfter) && retryAfter >= 0, "a whole number of seconds");
  return { maxDelay, maxInFlight, retryAfter };
}

/** Counts the requests that await their answer. */
class InFlight {
  /** Oldest first. */
  readonly #requests = new Set<{ readonly since: number }>();

  count(now: number): number {
    for (const request of this.#requests) {
      if (now - request.since < FORGET_AFTER) break;
      this.#requests.delete(request);
    }
    return this.#requests.size;
  }

  add(answer: PromiseLike<unknown>, since: number): void {
    const request = { since };
    const remove = (): boolean => this.#requests.delete(request);
    this.#requests.add(request);
    answer.then(remove, remove);
  }
}

/**
 * Answers 503 with `Retry-After`, at once, while requests come faster than they can be served, so that the others are
 * answered in time. It watches the event loop and learns what each route can take. The `health()` probes are spared.
 */
export function shedLoad(options: ShedLoadOptions = {}): MiddlewareFunction {
  const { maxDelay, maxInFlight, retryAfter } = checkShedOptions(options);
  const loop = new LoopLag(maxDelay);
  const inFlight = new InFlight();
  const limits = new WeakMap<RouteDefinition, ConcurrencyLimit>();
  const shared = new ConcurrencyLimit(maxDelay);
  // On Workers the clock stands still while code runs, and one request may not wake another.
  const isWorkers = "WebSocketPair" in globalThis;
  const isBunOrDeno = "Bun" in globalThis || "Deno" in globalThis;

  function refuse(): never {
    const headers = { "Retry-After": retryAfter };
    throw withoutStack(() => new ResponseStatusError(503, "The server is overloaded. Try again later.", { headers }));
  }

  function within(limit: ConcurrencyLimit, serve: () => MaybePromise<ResponseEntity>): MaybePromise<ResponseEntity> {
    return after(limit.enter(performance.now()), (flight) => {
      if (!flight) refuse();
      const leave = (isSample = false): void => limit.leave(flight, performance.now(), isSample);
      let answer: MaybePromise<ResponseEntity> | undefined;
      try {
        return (answer = serve());
      } finally {
        if (!isPending(answer)) leave();
        else
          answer.then(
            (entity) => leave(Math.floor(entity!.getStatusCode() / 100) !== 4),
            () => leave(),
          );
      }
    });
  }

  /** A route's own limit sees a queue that is the route's alone. The shared limit sees a pool that many routes use. */
  function withinLimits(exchange: Exchange, rest: Rest): MaybePromise<ResponseEntity> {
    const { route } = exchange;
    if (!route || isWorkers) return rest(exchange);
    const own = limits.get(route) ?? limits.set(route, new ConcurrencyLimit(maxDelay)).get(route)!;
    const serve = (): MaybePromise<ResponseEntity> => rest(exchange);
    return within(own, own.isSlowByNature ? serve : () => within(shared, serve));
  }

  return builtIn((exchange, rest) => {
    const now = performance.now();
    const { socket } = exchange.request as { socket?: object };
    // Only a server has a queue in the kernel. A test's calls may follow each other without the loop ever turning.
    const isServer = !!socket || (isBunOrDeno && exchange.ip !== undefined);
    if (isServer) loop.note(socket, now);
    if (PROBE in Object(exchange.route?.handler)) return rest(exchange);
    if ((isServer && !loop.admits(now)) || inFlight.count(now) >= maxInFlight) refuse();
    const answer = withinLimits(exchange, rest);
    if (isPending(answer)) inFlight.add(answer, now);
    return answer;
  });
}
