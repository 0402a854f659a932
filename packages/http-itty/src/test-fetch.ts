import { warnOfTypos } from "@di-http/core/internal";
import type { App } from "@di-http/http";
import { connect } from "@di-http/http/adapter";
import type { MaybePromise } from "@di-http/http/internal";
import { FetchExchange, type WorkerContext } from "./exchange.js";
import { serve } from "./serve.js";

/** Options of `testFetch`. */
export interface TestFetchOptions {
  /** Given to the app as `WORKER_ENV`. */
  env?: unknown;
  /** Its `waitUntil` gets the work that outlasts a response, such as disposing the scope. */
  ctx?: WorkerContext;
}

/**
 * A `fetch` that calls an app in this process, and takes a bare path as well as a URL.
 *
 * @example
 * const response = await testFetch(app)("/todos?limit=5");
 */
export function testFetch(
  app: App,
  options: TestFetchOptions = {},
): (input: string | URL | Request, init?: RequestInit) => Promise<Response> {
  warnOfTypos("testFetch", options, "env, ctx");
  const { env, ctx } = options;
  // Not `toWorker`, which would send the app's jobs to Cloudflare.
  const dispatcher = connect(app);
  const answer = serve(dispatcher, true);
  return async (input, init) => {
    const target = typeof input === "string" && input.startsWith("/") ? `http://localhost${input}` : input;
    // Node wants `duplex` before it will send a stream.
    const request = new Request(target, init && ({ duplex: "half", ...init } as RequestInit));
    return answer(new FetchExchange(dispatcher, request, env, ctx), false) as MaybePromise<Response>;
  };
}
