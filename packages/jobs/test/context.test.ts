import { Injectable, optional } from "@di-http/core";
import { current } from "@di-http/core/ambient";
import { contextOf, REQUEST, route } from "@di-http/http";
import { tracing } from "@di-http/http/otel";
import { testFetch } from "@di-http/itty";
import { Consume, queue } from "@di-http/jobs";
import { BasicTracerProvider, InMemorySpanExporter, SimpleSpanProcessor } from "@opentelemetry/sdk-trace-base";
import * as v from "valibot";
import { expect, test, vi } from "vitest";
import { appOf } from "./setup.js";

const Words = queue("words", v.string());
const adding = route({
  method: "GET",
  path: "/:word",
  async handler(request) {
    await contextOf(request).scope.resolve(Words).add(request.params.word);
    // The request is still under way when its job ends.
    return new Promise((resolve) => setTimeout(resolve, 30));
  },
});

test("the disposer of a job in memory sees no request, though a request's timer began the job", async () => {
  const seen = [];
  @Injectable({ lifetime: "scoped", deps: [current(optional(REQUEST))] })
  class Reader {
    constructor(readonly request) {}
    @Consume(Words) read() {}
    async [Symbol.asyncDispose]() {
      seen.push(this.request()?.path);
    }
  }
  const { app, run, errors } = appOf([Reader], { routes: [adding] });
  await run();
  await Promise.all(["/one", "/two"].map((path) => testFetch(app)(path)));
  await vi.waitFor(() => expect([seen, errors]).toEqual([[undefined, undefined], []]));
});

test("a job's spans name the system and the operation", async () => {
  const exporter = new InMemorySpanExporter();
  const tracer = new BasicTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).getTracer("test");
  @Injectable()
  class Reader {
    @Consume(Words) read() {}
  }
  const { container, run } = appOf([Reader], { middleware: [tracing({ tracer })] });
  await run();
  await container.resolve(Words).add("one");
  await vi.waitFor(() =>
    expect(exporter.getFinishedSpans().map(({ attributes }) => attributes)).toMatchObject(
      ["send", "process"].map((name) => ({ "messaging.system": "memory", "messaging.operation.name": name })),
    ),
  );
});
