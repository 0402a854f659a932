import { checkOptions } from "@di-http/core/internal";
import { metrics as api, type Attributes, type Meter } from "@opentelemetry/api";
import type { Module } from "../app/hooks.js";
import { defineModule } from "../app/module.js";
import { contextOf } from "../pipeline/context.js";
import type { Message, Run } from "../route/run.js";
import { instrumentsOf, type Instruments } from "./instruments.js";
import { methodOf } from "./method.js";

/** Options of `metrics`. */
export interface MetricsOptions {
  /** By default, the global provider's meter named `di-http`. */
  meter?: Meter;
  /** Awaited once a run has been recorded. On Lambda and Workers, pass the provider's `forceFlush`. */
  flush?: () => unknown;
}

/** Starts a clock, and gives the way to read it in seconds. */
function stopwatch(): () => number {
  const startedAt = performance.now();
  return () => (performance.now() - startedAt) / 1000;
}

/** `error.type`. Each value is a series of its own, so only what looks like the name of a class is kept. */
function failureOf(error: unknown): Attributes {
  const { name } = Object(error) as Partial<Error>;
  return { "error.type": typeof name === "string" && /^[A-Za-z]\w{0,63}$/.test(name) ? name : "_OTHER" };
}

function attributesOf(operation: "send" | "process", { system, destination }: Message): Attributes {
  return {
    "messaging.system": system,
    "messaging.operation.name": operation,
    "messaging.operation.type": operation,
    "messaging.destination.name": destination,
  };
}

/** Begins to measure a request, and gives the function that records it. */
function measureRequest(run: Run, { activeRequests, requestDuration }: Instruments): () => void {
  const elapsed = stopwatch();
  const { url, route } = contextOf(run.request!);
  const known = {
    "http.request.method": methodOf(run.request!.method, route),
    "url.scheme": url.protocol.slice(0, -1),
  };
  activeRequests.add(1, known);
  return () => {
    const { status = 0, template } = run;
    const attributes: Attributes = { ...known };
    if (template) attributes["http.route"] = template;
    if (status) attributes["http.response.status_code"] = status;
    if (status >= 500) attributes["error.type"] = `${status}`;
    activeRequests.add(-1, known);
    requestDuration.record(elapsed(), attributes);
  };
}

/** As `measureRequest`, for a job, a tick or a task. */
function measureWork(run: Run, { consumedMessages, processDuration, runDuration }: Instruments): () => void {
  const elapsed = stopwatch();
  const { message, kind, name } = run;
  const known = message ? attributesOf("process", message) : { "di_http.run.kind": kind, "di_http.run.name": name };
  if (message) consumedMessages.add(1, known);
  let failure: Attributes | undefined;
  run.onError((error) => (failure ??= failureOf(error)));
  return () => (message ? processDuration : runDuration).record(elapsed(), { ...known, ...failure });
}

/**
 * A module that records the durations and counts of an app's requests, jobs and sent messages, under the names of
 * OpenTelemetry's semantic conventions.
 *
 * @example
 * createApp({ controllers, modules: [metrics()] })
 */
export function metrics(options: MetricsOptions = {}): Module {
  checkOptions("metrics", options, "meter, flush");
  const { meter, flush } = options;
  if (meter !== undefined && typeof meter?.createHistogram !== "function")
    throw new TypeError('metrics\' meter is a Meter, such as provider.getMeter("di-http").');
  if (flush !== undefined && typeof flush !== "function") throw new TypeError("metrics' flush is a function.");

  let current: { source: object; instruments: Instruments } | undefined;
  // Unlike a tracer, a meter that was made before its provider was registered records nothing, ever.
  const getInstruments = (): Instruments => {
    const source = meter ?? api.getMeterProvider();
    if (current?.source !== source) current = { source, instruments: instrumentsOf(meter ?? api.getMeter("di-http")) };
    return current.instruments;
  };

  return defineModule({
    name: "metrics",
    setup(hooks) {
      // On Express, one request may pass through several of the app's routes.
      const measured = new WeakSet<Run>();
      hooks.onRun((run) => {
        if (measured.has(run)) return;
        measured.add(run);
        const record = (run.kind === "request" ? measureRequest : measureWork)(run, getInstruments());
        run.onEnd(() => {
          record();
          return flush?.();
        });
      });

      hooks.onSend(async (message, next) => {
        const { sentMessages, sendDuration } = getInstruments();
        const elapsed = stopwatch();
        const attributes = attributesOf("send", message);
        try {
          await next();
        } catch (error) {
          Object.assign(attributes, failureOf(error));
          throw error;
        } finally {
          sentMessages.add(1, attributes);
          sendDuration.record(elapsed(), attributes);
        }
      });
    },
  });
}
