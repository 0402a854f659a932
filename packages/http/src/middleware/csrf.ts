import { checkOptions } from "@di-http/core/internal";
import type { Exchange } from "../pipeline/exchange.js";
import { builtIn } from "../pipeline/middleware.js";
import { ResponseStatusError } from "../protocol/errors.js";
import { isOriginRule, isOwnOrigin, matchesOrigin } from "../protocol/origin.js";
import type { MiddlewareFunction } from "../route/middleware.js";
import { after, type MaybePromise } from "../maybe-promise.js";
import type { CorsOptions } from "./cors-policy.js";

/** Options of `csrf`. */
export interface CsrfOptions {
  /** Other origins whose pages may send any request: exact origins, patterns, or a test. None by default. */
  origin?: CorsOptions["origin"];
}

/** A WebSocket handshake is a GET too. `webSocket()` checks its origin, against a list of its own. */
const SAFE_METHODS = new Set(["GET", "HEAD", "OPTIONS", "QUERY"]);

function checkRule(rule: unknown): void {
  if (isOriginRule(rule)) return;
  throw new TypeError(
    rule === "*"
      ? 'csrf({ origin: "*" }) would refuse nothing. List the origins, or leave csrf() off those routes.'
      : `csrf's origin takes patterns, a test, and origins such as "https://example.com", not ${JSON.stringify(rule)}.`,
  );
}

function trustOf(given: CsrfOptions["origin"] = []): (origin: string, exchange: Exchange) => MaybePromise<boolean> {
  if (typeof given === "function") return (origin, exchange) => given(origin, exchange.request);
  [given].flat().forEach(checkRule);
  // The list is read each time, as `cors` reads it, so that the two can share a list that grows.
  return (origin) => [given].flat().some((rule) => matchesOrigin(origin, rule));
}

/** Whether a browser says that a page of another origin made the request. A sibling subdomain is another origin. */
function isCrossOrigin(exchange: Exchange): boolean {
  const site = exchange.header("sec-fetch-site");
  if (site) return site !== "same-origin" && site !== "none";
  // Browsers send `Sec-Fetch-Site` only to https and localhost.
  const origin = exchange.header("origin");
  return !!origin && !isOwnOrigin(origin, exchange.url);
}

/**
 * Refuses with 403 a POST, PUT, PATCH, DELETE or other unsafe request that a page of another origin has made. It needs
 * no token. A client that is no browser sends neither `Sec-Fetch-Site` nor `Origin`, and is let in.
 */
export function csrf(options: CsrfOptions = {}): MiddlewareFunction {
  checkOptions("csrf", options, "origin");
  const trusts = trustOf(options.origin);
  return builtIn((exchange, rest) => {
    if (SAFE_METHODS.has(exchange.method) || !isCrossOrigin(exchange)) return rest(exchange);
    const origin = exchange.header("origin");
    // Any site can make its origin "null", with a sandboxed frame.
    const isNamed = !!origin && origin !== "null";
    return after(isNamed && trusts(origin, exchange), (isTrusted) => {
      if (isTrusted) return rest(exchange);
      throw new ResponseStatusError(403, `Pages on ${isNamed ? origin : "another origin"} may not send this request.`);
    });
  });
}
