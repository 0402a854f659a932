import { checkOptions } from "@di-http/core/internal";
import type { App } from "@di-http/http";
import { connect } from "@di-http/http/adapter";
import type { MaybePromise } from "@di-http/http/internal";
import { FetchExchange } from "./exchange.js";
import { serve } from "./serve.js";

/** Options of `toFetch`. */
export interface FetchOptions {
  /** The host's variables and bindings, in place of `process.env`. */
  env?: object | undefined;
  /** Finds the client's address, which a web `Request` does not carry. Read only a header that your own proxy sets. */
  ip?: ((request: Request) => string | null | undefined) | undefined;
}

/**
 * An app as a function from a `Request` to a `Response`, for a framework that owns the server. It ignores further
 * arguments, such as Next.js's `{ params }`.
 *
 * @example
 * export const GET = toFetch(app);
 */
export function toFetch(app: App, options: FetchOptions = {}): (request: Request) => Promise<Response> {
  checkOptions("toFetch", options, "env, ip");
  const { env, ip } = options;
  if (env !== undefined && typeof env !== "object") throw new TypeError("toFetch's env is an object of variables.");
  if (ip !== undefined && typeof ip !== "function")
    throw new TypeError("toFetch's ip is a function that is given the request, and returns the client's address.");
  const dispatcher = connect(app);
  const answer = serve(dispatcher, true);

  class HostedExchange extends FetchExchange {
    override get ip(): string | undefined {
      return ip ? (ip(this.native.request) ?? undefined) : super.ip;
    }
  }

  return async (request) => {
    if (typeof request?.url !== "string" || typeof request.headers?.get !== "function")
      throw new TypeError("toFetch's function takes a web Request: c.req.raw in Hono, event.request in SvelteKit.");
    return answer(new HostedExchange(dispatcher, request, env, undefined), false) as MaybePromise<Response>;
  };
}
