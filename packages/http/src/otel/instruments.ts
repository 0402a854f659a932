import type { Counter, Histogram, Meter, UpDownCounter } from "@opentelemetry/api";

/** All that `metrics()` records. */
export interface Instruments {
  readonly requestDuration: Histogram;
  readonly activeRequests: UpDownCounter;
  readonly processDuration: Histogram;
  readonly consumedMessages: Counter;
  readonly sendDuration: Histogram;
  readonly sentMessages: Counter;
  readonly runDuration: Histogram;
}

/** In seconds, as the conventions for HTTP and for messaging advise. An SDK's own are meant for milliseconds. */
const BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10];

export function instrumentsOf(meter: Meter): Instruments {
  const duration = (name: string, description: string): Histogram =>
    meter.createHistogram(name, { description, unit: "s", advice: { explicitBucketBoundaries: BUCKETS } });
  const messages = (name: string, description: string): Counter =>
    meter.createCounter(name, { description, unit: "{message}" });
  return {
    requestDuration: duration("http.server.request.duration", "How long requests took."),
    activeRequests: meter.createUpDownCounter("http.server.active_requests", {
      description: "Requests that are being served.",
      unit: "{request}",
    }),
    processDuration: duration("messaging.process.duration", "How long attempts at jobs took."),
    consumedMessages: messages("messaging.client.consumed.messages", "Attempts at jobs that have begun."),
    sendDuration: duration("messaging.client.operation.duration", "How long messages took to send."),
    sentMessages: messages("messaging.client.sent.messages", "Messages that the app has tried to send."),
    // The conventions have no name for work that no message starts.
    runDuration: duration("di_http.run.duration", "How long ticks and tasks took."),
  };
}
