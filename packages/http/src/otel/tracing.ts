import { warnOfTypos } from "@di-http/core/internal";
import { context, SpanKind, SpanStatusCode, trace, type Attributes, type Span, type Tracer } from "@opentelemetry/api";
import { exchangeOf, type Exchange } from "../pipeline/exchange.js";
import { asStatusError } from "../protocol/errors.js";
import type { MiddlewareFunction } from "../route/middleware.js";
import { traceCalls, within } from "./calls.js";
import { recordFailure } from "./failure.js";
import { jobTracer } from "./jobs.js";
import { parentOf } from "./parent.js";

/** Options of `tracing`. */
export interface TracingOptions {
  /** By default, the global provider's tracer named `di-http`. */
  tracer?: Tracer;
  /** Awaited once the span of a request or a job has ended. On Lambda and Workers, pass the provider's `forceFlush`. */
  flush?: () => unknown;
}

const METHODS = new Set(["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "QUERY", "TRACE", "CONNECT"]);

/** A name holds nothing that a client chooses, or a backend would index one for each request. */
function describe(exchange: Exchange): [name: string, attributes: Attributes] {
  const { method, route, path, url } = exchange;
  const isKnown = METHODS.has(method) || method === route?.method;
  const mount = exchange.mountPath?.() ?? "";
  const template = route && (mount && route.path === "/" ? mount : mount + String(route.path));
  const attributes = {
    "http.request.method": isKnown ? method : "_OTHER",
    "http.route": template,
    // The query is left out, since it may hold a secret.
    "url.path": mount ? url.pathname : path,
    "url.scheme": url.protocol.slice(0, -1),
    "client.address": exchange.ip,
    "user_agent.original": exchange.header("user-agent"),
  };
  return [[isKnown ? method : "HTTP", template].filter(Boolean).join(" "), attributes];
}

function conclude(span: Span, status: number, errors: ReadonlyMap<unknown, boolean>): void {
  if (status) span.setAttribute("http.response.status_code", status);
  if (status >= 500) span.setAttribute("error.type", `${status}`).setStatus({ code: SpanStatusCode.ERROR });
  // An error that became a 4xx, or any other answer of the app's choosing, is not the server's failure.
  for (const [error, isLate] of errors) if (status >= 500 || isLate) recordFailure(span, error);
  span.end();
}

/**
 * App middleware that makes an OpenTelemetry span of each request and job, and one inside it of each `@Telemetry` call.
 * Put it first.
 *
 * @example
 * createApp({ controllers, middleware: [tracing()] })
 */
export function tracing(options: TracingOptions = {}): MiddlewareFunction {
  warnOfTypos("tracing", options, "tracer, flush");
  const { tracer: given, flush } = options;
  const middleware: MiddlewareFunction = async (request, next) => {
    const exchange = exchangeOf(request);
    const tracer = given ?? trace.getTracer("di-http");
    traceCalls(exchange.app.container, tracer);
    const parent = parentOf(request);
    const [name, attributes] = describe(exchange);
    const span = tracer.startSpan(name, { kind: SpanKind.SERVER, attributes }, parent);

    // With each error, whether it came after the status was settled, as a broken stream's does.
    const errors = new Map<unknown, boolean>();
    exchange.onError = (error) => {
      if ((asStatusError(error)?.status ?? 500) >= 500) errors.set(error, errors.get(error) ?? exchange.status > 0);
    };
    exchange.onEnd(() => {
      conclude(span, exchange.status, errors);
      return flush?.();
    });
    return context.with(within(parent, span, tracer), next);
  };
  return Object.assign(middleware, { jobs: jobTracer(given, flush) });
}
