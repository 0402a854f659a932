import { warnOfTypos } from "@di-http/core/internal";
import type { App } from "@di-http/http";
import { connect } from "@di-http/http/adapter";
import {
  applicationOf,
  jobsOf,
  SOCKETS,
  type SocketsGlobal,
  type Soon,
  type WorkerJobHandlers,
} from "@di-http/http/internal";
import { FetchExchange, type WorkerContext } from "./exchange.js";
import { envAdopter, serve } from "./serve.js";

/** A Worker's default export. `Bun.serve` and `Deno.serve` take its `fetch` too. */
export interface Worker extends WorkerJobHandlers {
  readonly fetch: (request: Request, env?: unknown, ctx?: WorkerContext) => Promise<Response>;
}

/** Options of `toWorker`. */
export interface WorkerOptions {
  /** An itty router, or anything else with a `fetch`, for the requests that the app has no route for. */
  fallback?: { fetch(request: Request, ...args: never[]): unknown };
}

/**
 * Serves an app on Cloudflare Workers, Bun or Deno.
 *
 * @example
 * export default toWorker(app);
 */
export function toWorker(app: App, options: WorkerOptions = {}): Worker {
  warnOfTypos("toWorker", options, "fallback");
  const { fallback } = options;
  const dispatcher = connect(app);
  const adopt = envAdopter(app.container);
  const answer = serve(dispatcher, adopt);
  applicationOf(app).host = "worker";
  const handlers = { ...jobsOf(app)?.onWorker(adopt), ...(globalThis as SocketsGlobal)[SOCKETS] };
  const alone: Worker["fetch"] = (request, env, ctx) =>
    Promise.resolve(answer(new FetchExchange(dispatcher, request, env, ctx), false) as Soon<Response>);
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
