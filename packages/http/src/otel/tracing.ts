import { warnOfTypos } from "@di-http/core/internal";
import { context, SpanKind, SpanStatusCode, trace, type Attributes, type Span, type Tracer } from "@opentelemetry/api";
import { defineModule } from "../app/module.js";
import { contextOf, type RequestContext } from "../pipeline/context.js";
import { asStatusError } from "../protocol/errors.js";
import type { HttpRequest } from "../request/http-request.js";
import type { App } from "../route/app.js";
import type { MiddlewareFunction } from "../route/middleware.js";
import type { Run } from "../route/run.js";
import { traceCalls, within } from "./calls.js";
import { recordFailure } from "./failure.js";
import { traceMessages } from "./messages.js";
import { methodOf } from "./method.js";
import { parentOf } from "./parent.js";

/** Options of `tracing`. */
export interface TracingOptions {
  /** By default, the global provider's tracer named `di-http`. */
  tracer?: Tracer;
  /** Awaited once the span of a run has ended. On Lambda and Workers, pass the provider's `forceFlush`. */
  flush?: () => unknown;
}

/** A name holds nothing that a client chooses, or a backend would index one for each request. */
function describe(request: HttpRequest, run: RequestContext & Run): [name: string, attributes: Attributes] {
  const { template, url, route } = run;
  const method = methodOf(request.method, route);
  const attributes = {
    "http.request.method": method,
    "http.route": template,
    // The query is left out, since it may hold a secret.
    "url.path": url.pathname,
    "url.scheme": url.protocol.slice(0, -1),
    "client.address": run.ip,
    "user_agent.original": request.headers["user-agent"],
  };
  return [[method === "_OTHER" ? "HTTP" : method, template].filter(Boolean).join(" "), attributes];
}

function endSpan(span: Span, status: number, errors: ReadonlyMap<unknown, boolean>): void {
  if (status) span.setAttribute("http.response.status_code", status);
  if (status >= 500) span.setAttribute("error.type", `${status}`).setStatus({ code: SpanStatusCode.ERROR });
  // An error that became a 4xx, or any other answer of the app's choosing, is not the server's failure.
  for (const [error, isLate] of errors) if (status >= 500 || isLate) recordFailure(span, error);
  span.end();
}

/** An app may have `tracing()` on several paths, and its jobs are traced once. */
const tracedApps = new WeakSet<App>();

/**
 * App middleware that makes an OpenTelemetry span of each request, job and task, and one inside it of each `@Telemetry`
 * call. Put it first.
 *
 * @example
 * createApp({ controllers, middleware: [tracing()] })
 */
export function tracing(options: TracingOptions = {}): MiddlewareFunction {
  warnOfTypos("tracing", options, "tracer, flush");
  const { tracer: given, flush } = options;
  const tracerFor = (app: App): Tracer => {
    const tracer = given ?? trace.getTracer("di-http");
    traceCalls(app.container, tracer);
    return tracer;
  };

  const middleware: MiddlewareFunction = async (request, next) => {
    const run = contextOf(request);
    const tracer = tracerFor(run.app);
    const parent = parentOf(request);
    const [name, attributes] = describe(request, run);
    const span = tracer.startSpan(name, { kind: SpanKind.SERVER, attributes }, parent);

    // With each error, whether it came after the status was settled, as a broken stream's does.
    const errors = new Map<unknown, boolean>();
    run.onError((error) => {
      if ((asStatusError(error)?.status ?? 500) >= 500) errors.set(error, run.status! > 0);
    });
    run.onEnd(() => {
      endSpan(span, run.status!, errors);
      return flush?.();
    });
    return context.with(within(parent, span, tracer), next);
  };

  const module = defineModule({
    name: "tracing",
    setup(hooks) {
      if (!tracedApps.has(hooks.app)) traceMessages(hooks, () => tracerFor(hooks.app), flush);
      tracedApps.add(hooks.app);
    },
  });
  return Object.assign(middleware, { deps: [module] });
}
