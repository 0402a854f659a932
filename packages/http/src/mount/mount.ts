import type { Key, Token } from "@di-http/core";
import { checkOptions, isClass, nameOf } from "@di-http/core/internal";
import { joinPaths } from "../match/pattern.js";
import { exchangeOf } from "../pipeline/exchange.js";
import type { PipelineStages } from "../pipeline/step.js";
import { mediaTypeOf } from "../protocol/media-type.js";
import type { HttpRequest } from "../request/http-request.js";
import { defineRoute, limitOf, type RouteDefinition } from "../route/definition.js";
import type { Middleware } from "../route/middleware.js";
import { ignore } from "../maybe-promise.js";
import { webRequestOf } from "./web-request.js";

type Fetch = (request: Request) => Response | PromiseLike<Response>;

/** What `mount` serves: a function from a web `Request` to a `Response`, or an object whose `fetch` is one. */
export type FetchHandler = Fetch | { fetch: Fetch };

/** Options of `mount`. */
export interface MountOptions {
  /** Lets in callers who have no credentials. */
  public?: boolean;
  /** The caller needs any one of these. */
  roles?: readonly string[];
  use?: readonly Middleware[];
  /** The most bytes that a body may have, in place of the app's limit. */
  limit?: number;
}

/** `fetch` comes first: some servers, such as GraphQL Yoga, are also functions that take Node's request. */
function fetchOf(handler: unknown): Fetch | undefined {
  const server = handler as { fetch: Fetch } | undefined;
  if (typeof server?.fetch === "function") return (request) => server.fetch(request);
  return typeof handler === "function" && !isClass(handler) ? (handler as Fetch) : undefined;
}

const isKey = (value: unknown): boolean =>
  isClass(value) ||
  typeof value === "string" ||
  typeof value === "symbol" ||
  !!(value as Token | undefined)?.description;

const LEAVE_BODY_UNREAD: PipelineStages = { input: () => ignore };

/**
 * A route that gives every request under a prefix, as a web `Request`, to another library's handler. Given a key, it
 * resolves the handler from the container. The app's middleware and auth apply, and the OpenAPI document leaves it out.
 *
 * @example
 * createApp({ routes: [mount("/graphql", yoga), mount("/auth", AUTH_HANDLER, { public: true })] });
 */
export function mount(
  prefix: string,
  handler: FetchHandler | Key<FetchHandler>,
  options: MountOptions = {},
): RouteDefinition {
  checkOptions("mount", options, "public, roles, use, limit");
  const { roles, use = [], limit } = options;
  if (typeof prefix !== "string" || prefix.includes("*"))
    throw new TypeError(`mount takes a prefix such as "/auth", with no wildcard: it serves every path under it.`);
  if (limit !== undefined && !(typeof limit === "number" && limit >= 0))
    throw new TypeError("mount's limit is a number of bytes.");
  const name = `mount("${prefix}")`;
  const given = fetchOf(handler);
  const key = handler as Key;
  if (!given && !isKey(handler))
    throw new TypeError(`${name} takes a function, an object with fetch(), or the key of either.`);

  async function serve(request: HttpRequest): Promise<Response> {
    const exchange = exchangeOf(request);
    const fetch = given ?? fetchOf(await exchange.resolve(key));
    if (!fetch) throw new TypeError(`The value of ${nameOf(key)} is neither a function nor an object with fetch().`);
    const type = mediaTypeOf(exchange.header("content-type"));
    const response = await fetch(await webRequestOf(exchange, limitOf({ type, limit }, exchange.settings.limits)));
    if (typeof response?.status !== "number") throw new TypeError(`The handler of ${name} must return a Response.`);
    return response;
  }

  return defineRoute({
    method: "ALL",
    path: joinPaths(prefix, "*"),
    name,
    handler: serve,
    deps: given ? [] : [key],
    use,
    roles,
    public: options.public && !roles,
    hidden: true,
    stages: LEAVE_BODY_UNREAD,
  });
}
