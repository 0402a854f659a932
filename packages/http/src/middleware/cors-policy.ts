import { checkOptions } from "@di-http/core/internal";
import type { Exchange } from "../pipeline/exchange.js";
import type { HeaderValues } from "../protocol/headers.js";
import type { HttpRequest } from "../request/http-request.js";
import { LINES, ResponseEntity, type HeaderLine } from "../response/entity.js";
import { after, once, type MaybePromise } from "../maybe-promise.js";

type OriginRule = string | RegExp;

export interface CorsOptions {
  /** Who may call: `"*"` (the default), exact origins, patterns, or a test. */
  origin?: OriginRule | readonly OriginRule[] | ((origin: string, request: HttpRequest) => boolean | Promise<boolean>);
  /** GET, HEAD, PUT, PATCH, POST and DELETE by default. */
  methods?: readonly string[];
  /** By default, those that the preflight asks for. */
  allowedHeaders?: readonly string[];
  exposedHeaders?: readonly string[];
  /** Lets the browser send cookies. It needs an `origin` other than `"*"`. */
  credentials?: boolean;
  /** How long a browser may keep a preflight's answer, in seconds. */
  maxAge?: number;
}

const METHODS = ["GET", "HEAD", "PUT", "PATCH", "POST", "DELETE"];

/** What one `cors()` allows, with all that can be worked out ahead of a request. */
export interface CorsPolicy {
  /** The value of `Access-Control-Allow-Origin` for a request, or nothing if its origin is refused. */
  allowedOrigin(exchange: Exchange): MaybePromise<string | undefined>;
  /** The headers to add to an answer. */
  linesFor(allowed: string | undefined): readonly HeaderLine[];
  /** The answer to a preflight request. */
  preflight(allowed: string | undefined, exchange: Exchange): ResponseEntity;
}

const linesOf = (headers: HeaderValues): readonly HeaderLine[] => ResponseEntity.ok().headers(headers)[LINES];

export function corsPolicy(options: CorsOptions): CorsPolicy {
  checkOptions("cors", options, "origin, methods, allowedHeaders, exposedHeaders, credentials, maxAge");
  const { origin: given = "*", methods = METHODS, allowedHeaders, exposedHeaders, credentials, maxAge } = options;
  const rules = typeof given === "function" ? [] : [given].flat();
  const isOpen = rules.includes("*");
  if (isOpen && credentials) {
    throw new TypeError(
      'cors({ credentials: true }) needs an origin other than "*", or any site could act as your users.',
    );
  }
  const allows =
    typeof given === "function"
      ? given
      : (origin: string): boolean =>
          // The list as it is now: its owner may add to it.
          (Array.isArray(given) ? (given as OriginRule[]) : rules).some((rule) =>
            typeof rule === "string" ? rule === origin : origin.search(rule) >= 0,
          );

  const varies = isOpen ? [] : ["Origin"];
  const grant = (allowed: string | undefined, terms: HeaderValues): HeaderValues =>
    allowed
      ? {
          "Access-Control-Allow-Origin": allowed,
          "Access-Control-Allow-Credentials": credentials ? "true" : undefined,
          ...terms,
        }
      : {};
  const workOut = (allowed: string | undefined): readonly HeaderLine[] =>
    linesOf({ ...grant(allowed, { "Access-Control-Expose-Headers": exposedHeaders?.join(", ") }), Vary: varies[0] });
  const known = new Map(
    [undefined, ...rules.filter((rule) => typeof rule === "string")].map((origin) => [
      origin,
      once(() => workOut(origin)),
    ]),
  );

  return {
    allowedOrigin(exchange) {
      if (isOpen) return "*";
      const origin = exchange.header("origin");
      return origin && after(allows(origin, exchange.request), (isAllowed) => (isAllowed ? origin : undefined));
    },
    linesFor: (allowed) => known.get(allowed)?.() ?? workOut(allowed),
    preflight(allowed, exchange) {
      const terms = {
        "Access-Control-Allow-Methods": methods.join(", "),
        "Access-Control-Allow-Headers": allowedHeaders?.join(", ") ?? exchange.header("access-control-request-headers"),
        "Access-Control-Max-Age": maxAge,
      };
      const vary = allowedHeaders ? varies : [...varies, "Access-Control-Request-Headers"];
      return new ResponseEntity(undefined, { ...grant(allowed, terms), Vary: vary.join(", ") || undefined }, 204);
    },
  };
}
