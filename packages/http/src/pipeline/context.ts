import { token, type Scope, type Token } from "@di-http/core";
import { sharedToken } from "@di-http/core/internal";
import type { HttpRequest } from "../request/http-request.js";
import type { App } from "../route/app.js";
import type { RouteDefinition } from "../route/definition.js";
import type { Run } from "../route/run.js";

/** `Uint8Array<ArrayBuffer>`, which `BodyInit` and Web Crypto ask for, in words that a compiler before 5.7 can read. */
export type OwnBytes = ReturnType<Uint8Array["slice"]>;

/** What is known about a request beyond `HttpRequest`. Each part is made when it is first read. */
export interface RequestContext {
  readonly app: App;
  /** The request's own scope, disposed once the response has ended. */
  readonly scope: Scope;
  /** Aborted when the client leaves before the response has ended, or at the request's deadline. */
  readonly signal: AbortSignal;
  /** The matched route. App middleware and error handlers also run for requests that have none. */
  readonly route: RouteDefinition | undefined;
  readonly url: URL;
  /** The client's address, as far as the host vouches for it. */
  readonly ip: string | undefined;
  /** The host's own objects: `{ request, response }`, `{ request, env, ctx }` or `{ event, context }`. */
  readonly native: unknown;
  /** The body's bytes exactly as they were sent, for checking a signature. */
  readonly rawBody: () => Promise<OwnBytes>;
  /** Keeps the host and the request's scope alive until `work` settles. A failure is logged. */
  readonly waitUntil: (work: PromiseLike<unknown>) => void;
}

export const CONTEXT: unique symbol = Symbol.for("di-http.context");

/** The context of a request that an adapter is serving, which is also the request's run. */
export function contextOf(request: object): RequestContext & Run {
  const context = (request as { [CONTEXT]?: RequestContext & Run } | undefined)?.[CONTEXT];
  if (!context) throw new TypeError("contextOf() needs the request object that an adapter gave to the handler.");
  return context;
}

/** The current request, for scoped services. */
export const REQUEST: Token<HttpRequest> = sharedToken("REQUEST", () => token("REQUEST", { lifetime: "scoped" }));
