// The spans of what is no request: sending a message, and running a job, a tick or a task.
import { context, ROOT_CONTEXT, SpanKind, type Attributes, type Context, type Tracer } from "@opentelemetry/api";
import type { ModuleHooks } from "../app/hooks.js";
import type { Message, Run } from "../route/run.js";
import { within } from "./calls.js";
import { recordFailure } from "./failure.js";
import { extractParent, injectParent } from "./parent.js";

function attributesOf(operation: "send" | "process", { system, destination, id }: Message): Attributes {
  return {
    "messaging.system": system,
    "messaging.operation.name": operation,
    "messaging.operation.type": operation,
    "messaging.destination.name": destination,
    "messaging.message.id": id,
  };
}

/** A job or a tick starts from the root, since the timer or socket behind it may carry the context of some request. */
function parentOf({ kind, message }: Run): Context {
  const base = kind === "task" ? context.active() : ROOT_CONTEXT;
  return message ? extractParent(base, message.headers) : base;
}

export function traceMessages(hooks: ModuleHooks, getTracer: () => Tracer, flush: (() => unknown) | undefined): void {
  hooks.onSend(async (message, next) => {
    const [tracer, parent] = [getTracer(), context.active()];
    const options = { kind: SpanKind.PRODUCER, attributes: attributesOf("send", message) };
    const span = tracer.startSpan(`send ${message.destination}`, options, parent);
    const own = within(parent, span, tracer);
    Object.assign(message.headers, injectParent(own));
    try {
      await context.with(own, next);
    } catch (error) {
      recordFailure(span, error);
      throw error;
    } finally {
      span.end();
    }
  });

  hooks.onRun((run, next) => {
    const { kind, name, message } = run;
    if (kind === "request") return;
    const [tracer, parent] = [getTracer(), parentOf(run)];
    const span = message
      ? tracer.startSpan(
          `process ${message.destination}`,
          { kind: SpanKind.CONSUMER, attributes: attributesOf("process", message) },
          parent,
        )
      : tracer.startSpan(`${kind} ${name}`, { kind: SpanKind.INTERNAL }, parent);
    run.onError((error) => recordFailure(span, error));
    run.onEnd(() => {
      span.end();
      return flush?.();
    });
    context.with(within(parent, span, tracer), next);
  });
}
