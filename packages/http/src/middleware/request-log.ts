import { warnOfTypos } from "@di-http/core/internal";
import { LOGGER } from "../pipeline/logger.js";
import { builtIn } from "../pipeline/middleware.js";
import type { MiddlewareFunction } from "../route/middleware.js";
import { after } from "../maybe-promise.js";

export interface RequestLogOptions {
  /** Where the request's id is read from and sent back. `x-request-id` by default. */
  header?: string;
}

/** A client's own id is kept only if it is safe to put in a log line. */
const USABLE_ID = /^[\w.:=/+@-]{1,200}$/;

/**
 * Logs one line to `LOGGER` when each response has ended, and gives each request an id, which handlers find in
 * `request.headers`. The query is left out, since it may hold a secret.
 */
export function requestLog(options: RequestLogOptions = {}): MiddlewareFunction {
  warnOfTypos("requestLog", options, "header");
  const name = options.header?.toLowerCase() ?? "x-request-id";
  return builtIn((exchange, rest) => {
    const sent = exchange.header(name);
    const requestId = (exchange.request.headers[name] = sent && USABLE_ID.test(sent) ? sent : crypto.randomUUID());
    const startedAt = performance.now();

    exchange.onEnd(async () => {
      const { method, path, status, route } = exchange;
      const durationMs = Math.round((performance.now() - startedAt) * 10) / 10;
      const details = { requestId, method, path, route: route && String(route.path), status, durationMs };
      await (await exchange.resolve(LOGGER)).info(details, `${method} ${path} ${status}`);
    });
    exchange.presetHeaders?.({ [name]: requestId });
    return after(rest(exchange), (answer) => answer.setHeader(name, requestId));
  });
}
