import { Injectable } from "@di-http/core";
import { listen, toExpress } from "@di-http/express";
import { defineModule, route } from "@di-http/http";
import { metrics } from "@di-http/http/otel";
import { Consume, Cron, queue, testJobs } from "@di-http/jobs";
import { metrics as api } from "@opentelemetry/api";
import { MeterProvider, MetricReader } from "@opentelemetry/sdk-metrics";
import express from "express";
import * as v from "valibot";
import { expect, onTestFinished, test, vi } from "vitest";
import { serve } from "./serve.js";

class Reader extends MetricReader {
  async onForceFlush() {}
  async onShutdown() {}
}

function collector() {
  const reader = new Reader();
  const provider = new MeterProvider({ readers: [reader] });
  const find = async (name) =>
    (await reader.collect()).resourceMetrics.scopeMetrics
      .flatMap((scope) => scope.metrics)
      .find(({ descriptor }) => descriptor.name === name);
  /** Each series, as its count and its attributes. */
  const series = async (name) =>
    (await find(name))?.dataPoints.map(({ value, attributes }) => [value.count ?? value, attributes]);
  return { provider, meter: provider.getMeter("test"), find, series };
}

const DURATION = "http.server.request.duration";
const GET = { "http.request.method": "GET", "url.scheme": "http" };
const routes = [
  route({ method: "GET", path: "/todos/:id", handler: () => "todo" }),
  route({ method: "GET", path: "/broken", handler: () => Promise.reject(new Error("broken")) }),
];

test("requests are counted by template and status, and nothing that a client makes up starts a series", async () => {
  const { meter, series } = collector();
  const { call } = serve({ routes, modules: [metrics({ meter })] });
  for (const path of ["/todos/1", "/todos/2?secret", "/broken", "/a", "/b"]) await call(path);
  for (const method of ["FOO", "BAR"]) await call("/a", { method });
  expect(await series(DURATION)).toStrictEqual([
    [2, { ...GET, "http.route": "/todos/:id", "http.response.status_code": 200 }],
    [1, { ...GET, "http.route": "/broken", "http.response.status_code": 500, "error.type": "500" }],
    [2, { ...GET, "http.response.status_code": 404 }],
    [2, { ...GET, "http.request.method": "_OTHER", "http.response.status_code": 404 }],
  ]);
});

test("a duration is in seconds, in the conventions' buckets", async () => {
  vi.useFakeTimers({ toFake: ["performance"] });
  onTestFinished(() => void vi.useRealTimers());
  const { meter, find } = collector();
  const slow = route({ method: "GET", handler: () => void vi.advanceTimersByTime(300) });
  await serve({ routes: [slow], modules: [metrics({ meter })] }).call("/");
  const { descriptor, dataPoints } = await find(DURATION);
  expect([descriptor.unit, dataPoints[0].value.sum]).toEqual(["s", 0.3]);
  expect(dataPoints[0].value.buckets.boundaries).toEqual([
    0.005, 0.01, 0.025, 0.05, 0.075, 0.1, 0.25, 0.5, 0.75, 1, 2.5, 5, 7.5, 10,
  ]);
});

test("a streamed request is active until its client leaves, and its route has the mount path", async () => {
  const { meter, series } = collector();
  const stream = route({ method: "GET", path: "/feed", handler: () => new ReadableStream() });
  const { app } = serve({ routes: [stream], modules: [metrics({ meter })] });
  const { url, close } = await listen(express().use("/api", toExpress(app)), { port: 0 });
  onTestFinished(close);
  const response = await fetch(`${url}/api/feed`);
  expect(await series("http.server.active_requests")).toEqual([[1, GET]]);
  await response.body.cancel();
  await expect.poll(() => series("http.server.active_requests"), { timeout: 10_000 }).toEqual([[0, GET]]);
  expect(await series(DURATION)).toEqual([
    [1, { ...GET, "http.route": "/api/feed", "http.response.status_code": 200 }],
  ]);
});

test("jobs, sent messages, ticks and tasks are recorded, with the kind of their failure", async () => {
  const Emails = queue("emails", v.string(), { attempts: 2 });
  @Injectable()
  class Mail {
    @Consume(Emails)
    send({ attempt }) {
      if (attempt === 1) throw new RangeError("not yet");
    }

    @Cron("0 3 * * *")
    digest() {}
  }
  const { meter, series } = collector();
  const { app } = serve({ jobs: [Mail], modules: [metrics({ meter })] });
  const jobs = testJobs(app);
  await (await app.start(), await app.container.resolveAsync(Emails)).add("a");
  await jobs.drain();
  await jobs.tick(Mail, "digest");
  await expect(app.run(() => Promise.reject({ name: "order 17 is gone" }))).rejects.toBeDefined();

  const about = (operation) => ({
    "messaging.system": "memory",
    "messaging.destination.name": "emails",
    "messaging.operation.name": operation,
    "messaging.operation.type": operation,
  });
  expect(await series("messaging.client.sent.messages")).toEqual([[1, about("send")]]);
  expect(await series("messaging.client.operation.duration")).toEqual([[1, about("send")]]);
  expect(await series("messaging.client.consumed.messages")).toEqual([[2, about("process")]]);
  expect(await series("messaging.process.duration")).toEqual([
    [1, { ...about("process"), "error.type": "RangeError" }],
    [1, about("process")],
  ]);
  expect(await series("di_http.run.duration")).toEqual([
    [1, { "di_http.run.kind": "tick", "di_http.run.name": "Mail.digest" }],
    [1, { "di_http.run.kind": "task", "di_http.run.name": "app.run", "error.type": "_OTHER" }],
  ]);
});

test("a message that cannot be sent is counted with its error, which the sender still gets", async () => {
  const { meter, series } = collector();
  const Channel = defineModule({ name: "channel", setup: ({ send }) => send });
  const { app } = serve({ modules: [Channel, metrics({ meter })] });
  await app.start();
  const send = app.container.resolve(Channel)(app);
  const sending = send({ system: "nats", destination: "news", headers: {} }, () =>
    Promise.reject(new TypeError("down")),
  );
  await expect(sending).rejects.toThrow("down");
  expect(await series("messaging.client.sent.messages")).toMatchObject([[1, { "error.type": "TypeError" }]]);
});

test("the global provider may be registered late, and flush follows the record", async () => {
  const { provider, series } = collector();
  const flushed = [];
  const { call } = serve({ routes, modules: [metrics({ flush: async () => flushed.push(await series(DURATION)) })] });
  await call("/todos/1");
  await expect.poll(() => flushed).toEqual([undefined]);
  api.setGlobalMeterProvider(provider);
  onTestFinished(() => api.disable());
  await call("/todos/1");
  await expect.poll(() => flushed[1]).toMatchObject([[1, { "http.route": "/todos/:id" }]]);
});

test.each([
  [{ tracer: {} }, /not "tracer"/],
  [{ meter: new MeterProvider() }, /meter is a Meter/],
  [{ flush: true }, /flush is a function/],
])("metrics refuses bad options (%#)", (options, message) => {
  expect(() => metrics(options)).toThrow(message);
});
