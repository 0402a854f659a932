import { SpanStatusCode, type Span } from "@opentelemetry/api";

/** Adds an error to a span and marks the span as failed. Anything at all may have been thrown. */
export function recordFailure(span: Span, error: unknown): void {
  const { name, message, stack } = Object(error) as Partial<Error>;
  const type = typeof name === "string" ? name : "_OTHER";
  const text = typeof message === "string" ? message : typeof error === "string" ? error : "A non-Error was thrown.";
  span.recordException({ name: type, message: text, stack });
  span.setAttribute("error.type", type).setStatus({ code: SpanStatusCode.ERROR, message: text });
}
