import type { Container } from "@di-http/core";
import { wrapTelemetry } from "@di-http/core/internal";
import { context, createContextKey, trace, type Context, type Span, type Tracer } from "@opentelemetry/api";
import { recordFailure } from "./failure.js";

const TRACER = createContextKey("di-http tracer");
const traced = new WeakSet<Container>();

/** The context to serve a request in. It carries the tracer, since apps with different ones may share a container. */
export function within(parent: Context, span: Span, tracer: Tracer): Context {
  return trace.setSpan(parent, span).setValue(TRACER, tracer);
}

/** Only a real promise is watched: `then` on a query builder would run its query again. */
function isPromise(value: unknown): value is Promise<unknown> {
  return Object.prototype.toString.call(value) === "[object Promise]";
}

function spanned(span: Span, run: () => unknown): unknown {
  const fail = (error: unknown): void => {
    recordFailure(span, error);
    span.end();
  };
  try {
    const result = run();
    if (isPromise(result)) result.then(() => span.end(), fail);
    else span.end();
    return result;
  } catch (error) {
    fail(error);
    throw error;
  }
}

/** From now on, makes a span of every `@Telemetry` call on the container's instances. */
export function traceCalls(container: Container, outsideRequests: Tracer): void {
  if (traced.has(container)) return;
  traced.add(container);
  wrapTelemetry(container, ({ className, methodName }, run) => {
    const tracer = (context.active().getValue(TRACER) as Tracer | undefined) ?? outsideRequests;
    const name = `${className}.${methodName}`;
    return tracer.startActiveSpan(name, { attributes: { "code.function.name": name } }, (span) => spanned(span, run));
  });
}
