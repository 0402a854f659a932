import { conditionOf } from "../pipeline/condition.js";
import type { Exchange } from "../pipeline/exchange.js";
import { builtIn } from "../pipeline/middleware.js";
import { LINES, type HeaderLine, type ResponseEntity } from "../response/entity.js";
import { takesPreflight, type AppMiddleware, type MiddlewareFunction } from "../route/middleware.js";
import { after } from "../maybe-promise.js";
import { corsPolicy, type CorsOptions, type CorsPolicy } from "./cors-policy.js";

/** On a `cors()` middleware, its policy. */
const POLICY = Symbol.for("di-http.cors");
/** On an exchange, the headers that the innermost `cors()` has chosen so far. */
const CHOSEN = Symbol.for("di-http.cors-headers");

type Cors = MiddlewareFunction & { [POLICY]?: CorsPolicy };
type CorsExchange = Exchange & { [CHOSEN]?: readonly HeaderLine[] };

/** The policies among some middleware that apply to a request, the innermost last. */
function gather(entries: readonly AppMiddleware[], exchange: Exchange, found: CorsPolicy[]): CorsPolicy[] {
  for (const entry of entries) {
    if (typeof entry === "function") {
      const policy = (entry as Cors)[POLICY];
      if (policy) found.push(policy);
    } else if (entry.enabled !== false && takesPreflight(entry) && conditionOf(entry)(exchange)) {
      gather([entry.use].flat(), exchange, found);
    }
  }
  return found;
}

/**
 * An outer `cors()` follows the innermost, since it also answers what never gets that far: a preflight, or a 401.
 * One that other middleware calls is in no list, and speaks for itself.
 */
function decidingPolicy(own: CorsPolicy, exchange: Exchange): CorsPolicy {
  const route = exchange.preflightFor ?? exchange.route;
  const policies = gather(route?.use ?? [], exchange, gather(exchange.settings.middleware, exchange, []));
  return policies.includes(own) ? policies.at(-1)! : own;
}

function isPreflight(exchange: Exchange): boolean {
  return (
    exchange.method === "OPTIONS" && !!exchange.header("origin") && !!exchange.header("access-control-request-method")
  );
}

/** Headers that the answer has of its own win, and `Vary` adds up. */
function addHeaders(answer: ResponseEntity, exchange: CorsExchange): ResponseEntity {
  const chosen = exchange[CHOSEN]!;
  if (!answer[LINES].length) {
    answer[LINES] = chosen;
    return answer;
  }
  const hasSpoken = answer.getHeader("access-control-allow-origin");
  for (const [key, name, value] of chosen) {
    const own = answer.getHeader(key);
    if (key === "vary")
      answer.setHeader(
        name,
        [
          ...new Set(
            [own ?? [], value]
              .flat()
              .join()
              .split(/\s*,\s*/),
          ),
        ].join(", "),
      );
    else if (!hasSpoken && own === undefined) answer.setHeader(name, value);
  }
  return answer;
}

/**
 * Answers preflight requests and adds CORS headers to every other answer, errors included. Works on an app or a route;
 * where several apply, the innermost decides.
 */
export function cors(options: CorsOptions = {}): MiddlewareFunction {
  const own = corsPolicy(options);
  const middleware = builtIn((exchange: CorsExchange, rest) => {
    const policy = decidingPolicy(own, exchange);
    return after(policy.allowedOrigin(exchange), (allowed) => {
      if (isPreflight(exchange)) return policy.preflight(allowed, exchange);
      const lines = (exchange[CHOSEN] = policy.linesFor(allowed));
      if (exchange.lendsResponse?.())
        exchange.presetHeaders?.(Object.fromEntries(lines.map(([key, , value]) => [key, String(value)])));
      return after(rest(exchange), addHeaders, exchange);
    });
  });
  return Object.assign(middleware, { preflight: true, [POLICY]: own });
}
