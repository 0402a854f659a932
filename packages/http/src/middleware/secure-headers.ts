import { checkOptions } from "@di-http/core/internal";
import type { Exchange } from "../pipeline/exchange.js";
import { builtIn } from "../pipeline/middleware.js";
import { LINES, ResponseEntity, type HeaderLine } from "../response/entity.js";
import type { MiddlewareFunction } from "../route/middleware.js";
import { after } from "../maybe-promise.js";

/** Options of `secureHeaders`. Each is the value of the header of that name, or `false` to leave the header out. */
export interface SecureHeadersOptions {
  /** `base-uri 'self'; object-src 'none'; frame-ancestors 'self'` by default. */
  contentSecurityPolicy?: string | false;
  /** Not sent by default. */
  contentSecurityPolicyReportOnly?: string | false;
  /** Not sent by default. */
  crossOriginEmbedderPolicy?: string | false;
  /** `same-origin-allow-popups` by default. */
  crossOriginOpenerPolicy?: string | false;
  /** `same-origin` by default. It has no say over requests that use CORS. */
  crossOriginResourcePolicy?: string | false;
  /** Not sent by default. */
  permissionsPolicy?: string | false;
  /** `strict-origin-when-cross-origin` by default. */
  referrerPolicy?: string | false;
  /** `max-age=31536000` by default. Browsers heed it only over https. */
  strictTransportSecurity?: string | false;
  /** `nosniff` by default. */
  xContentTypeOptions?: string | false;
  /** `SAMEORIGIN` by default. */
  xFrameOptions?: string | false;
}

const DEFAULTS: Required<SecureHeadersOptions> = {
  // Only the app knows where its pages load scripts and styles from, so the default does not say.
  contentSecurityPolicy: "base-uri 'self'; object-src 'none'; frame-ancestors 'self'",
  contentSecurityPolicyReportOnly: false,
  crossOriginEmbedderPolicy: false,
  // `same-origin` would cut a page off from its sign-in or payment popup.
  crossOriginOpenerPolicy: "same-origin-allow-popups",
  crossOriginResourcePolicy: "same-origin",
  permissionsPolicy: false,
  // Under `no-referrer` a page's own forms send `Origin: null`, which `csrf` cannot tell from an attack.
  referrerPolicy: "strict-origin-when-cross-origin",
  // `includeSubDomains` would bind other servers for a year.
  strictTransportSecurity: "max-age=31536000",
  xContentTypeOptions: "nosniff",
  xFrameOptions: "SAMEORIGIN",
};

/** On an exchange, the headers of the innermost `secureHeaders()` that the request has reached. */
const CHOSEN = Symbol.for("di-http.secure-headers");

type SecuredExchange = Exchange & { [CHOSEN]?: readonly HeaderLine[] };

function linesOf(options: SecureHeadersOptions): readonly HeaderLine[] {
  const headers = ResponseEntity.ok();
  for (const [option, fallback] of Object.entries(DEFAULTS)) {
    const value = options[option as keyof SecureHeadersOptions] ?? fallback;
    if (value === false) continue;
    if (typeof value !== "string" || !value.trim())
      throw new TypeError(`secureHeaders' ${option} is the header's text, or false, not ${JSON.stringify(value)}.`);
    const name = option.replace(/[A-Z]/g, "-$&").replace(/^./, (first) => first.toUpperCase());
    // A long policy is often written over several lines.
    headers.setHeader(name, value.trim().replace(/\s+/g, " "));
  }
  return headers[LINES];
}

/** Headers that the answer has of its own win. */
function addHeaders(answer: ResponseEntity, exchange: SecuredExchange): ResponseEntity {
  const chosen = exchange[CHOSEN]!;
  const own = answer[LINES];
  answer[LINES] = own.length ? own.concat(chosen.filter(([key]) => !own.some((line) => line[0] === key))) : chosen;
  return answer;
}

/**
 * Adds the headers that have a browser guard an app's pages and data, to every answer, errors included. Works on an app
 * or a route; where several apply, the innermost decides.
 */
export function secureHeaders(options: SecureHeadersOptions = {}): MiddlewareFunction {
  checkOptions("secureHeaders", options, Object.keys(DEFAULTS).join(", "));
  const lines = linesOf(options);
  const record = Object.fromEntries(lines.map(([key, , value]) => [key, String(value)]));
  return builtIn((exchange: SecuredExchange, rest) => {
    if (exchange.lendsResponse?.() && exchange.presetHeaders) {
      // Set ahead of a handler that has Express's response, which may then change them there.
      exchange.presetHeaders(record);
      return rest(exchange);
    }
    exchange[CHOSEN] = lines;
    return after(rest(exchange), addHeaders, exchange);
  });
}
