import type { Class } from "@di-http/core";
import { createApp, type App } from "@di-http/http";
import { after, connect, type Engine, type Reply, type Soon } from "@di-http/http/internal";
import { WORKER_ENV, type WorkerEnv } from "./env.js";
import { FetchExchange, type WorkerContext } from "./exchange.js";
import { respond } from "./respond.js";

/** A Worker's default export. `Bun.serve` and `Deno.serve` take its `fetch` too. */
export interface Worker {
  readonly fetch: (request: Request, env?: unknown, ctx?: WorkerContext) => Promise<Response>;
}

export interface WorkerOptions {
  /** An itty router, or anything else with a `fetch`, for the requests that the app has no route for. */
  fallback?: { fetch(request: Request, ...args: never[]): unknown };
}

const respondIfRouted = (reply: Reply | undefined, exchange: FetchExchange): Response | undefined =>
  reply && respond(reply, exchange);

function serve(
  app: Engine,
  mounted: boolean,
): (request: Request, env?: unknown, ctx?: WorkerContext) => Soon<Response | undefined> {
  let hasEnv = false;
  return (request, env, ctx) => {
    // Once only: registering again would rebuild the singletons that hold it.
    if (!hasEnv && env !== undefined) {
      hasEnv = true;
      app.container.registerValue(WORKER_ENV, env as WorkerEnv);
    }
    const exchange = new FetchExchange(app, request, env, ctx);
    return after(app.handle(exchange, mounted), respondIfRouted, exchange);
  };
}

/**
 * Serves an app on Cloudflare Workers, Bun or Deno.
 *
 * @example
 * export default toWorker(app);
 */
export function toWorker(app: App, { fallback }: WorkerOptions = {}): Worker {
  const engine = connect(app);
  const first = serve(engine, !!fallback);
  if (!fallback) return { fetch: (request, env, ctx) => Promise.resolve(first(request, env, ctx) as Soon<Response>) };

  return {
    async fetch(request, env, ctx) {
      const result = (await first(request, env, ctx)) ?? (await fallback.fetch(request, env as never, ctx as never));
      if (result != null) return result instanceof Response ? result : Response.json(result);
      const exchange = new FetchExchange(engine, request, env, ctx);
      return respond((await engine.handle(exchange, false))!, exchange);
    },
  };
}

/**
 * An app, or one controller, as an itty handler. It gives `undefined` where it has no route, so the router goes on.
 *
 * @example
 * router.all("*", toIttyHandler(TodoController));
 */
export function toIttyHandler(
  source: App | Class<object>,
): (request: Request, ...args: unknown[]) => Promise<Response | undefined> {
  const handle = serve(connect(typeof source === "function" ? createApp({ controllers: [source] }) : source), true);
  return async (request, env, ctx) => handle(request, env, ctx as WorkerContext | undefined);
}
