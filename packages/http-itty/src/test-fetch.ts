import type { App } from "@di-http/http";
import type { WorkerContext } from "./exchange.js";
import { toWorker } from "./worker.js";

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
  { env, ctx }: TestFetchOptions = {},
): (input: string | URL | Request, init?: RequestInit) => Promise<Response> {
  const { fetch } = toWorker(app);
  return async (input, init) => {
    const target = typeof input === "string" && input.startsWith("/") ? `http://localhost${input}` : input;
    // Node wants `duplex` before it will send a stream.
    return fetch(new Request(target, init && ({ duplex: "half", ...init } as RequestInit)), env, ctx);
  };
}
