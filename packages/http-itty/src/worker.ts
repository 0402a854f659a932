import { warnOfTypos } from "@di-http/core/internal";
import type { App } from "@di-http/http";
import { connect } from "@di-http/http/adapter";
import { applicationOf, type MaybePromise } from "@di-http/http/internal";
import { eventHandlersOf } from "./events.js";
import { FetchExchange, type WorkerContext } from "./exchange.js";
import { serve } from "./serve.js";

/** A Worker's default export. `Bun.serve` and `Deno.serve` take its `fetch` too. */
export interface Worker {
  readonly fetch: (request: Request, env?: unknown, ctx?: WorkerContext) => Promise<Response>;
  /** Runs a batch of messages. It is there if the app has `jobs`, or a module gives it. */
  readonly queue?: (batch: object, env?: unknown, ctx?: unknown) => Promise<void>;
  /** Runs the schedules of a trigger. It is there if the app has `jobs`, or a module gives it. */
  readonly scheduled?: (controller: object, env?: unknown, ctx?: unknown) => Promise<void>;
}

/** Options of `toWorker`. */
export interface WorkerOptions {
  /** An itty router, or anything else with a `fetch`, for the requests that the app has no route for. */
  fallback?: { fetch(request: Request, ...args: never[]): unknown };
}

/**
 * Serves an app on Cloudflare Workers, Bun or Deno. On Bun the result also has the `websocket` that `Bun.serve` needs.
 *
 * @example
 * export default toWorker(app);
 */
export function toWorker(app: App, options: WorkerOptions = {}): Worker {
  warnOfTypos("toWorker", options, "fallback");
  const { fallback } = options;
  const dispatcher = connect(app);
  const answer = serve(dispatcher);
  const application = applicationOf(app);
  application.host = "worker";
  const handlers = eventHandlersOf(application);
  const alone: Worker["fetch"] = (request, env, ctx) =>
    Promise.resolve(answer(new FetchExchange(dispatcher, request, env, ctx), false) as MaybePromise<Response>);
  if (!fallback) return { ...handlers, fetch: alone };

  return {
    ...handlers,
    async fetch(request, env, ctx) {
      const result =
        (await answer(new FetchExchange(dispatcher, request, env, ctx), true)) ??
        (await fallback.fetch(request, env as never, ctx as never));
      if (result == null) return alone(request, env, ctx);
      return result instanceof Response ? result : Response.json(result);
    },
  };
}
