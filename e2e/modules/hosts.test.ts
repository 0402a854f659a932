import { once } from "node:events";
import { listen } from "@di-http/express";
import { toLambda } from "@di-http/lambda";
import { Miniflare } from "miniflare";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { WebSocket } from "ws";
import { onBun } from "../conformance/hosts/fetch.js";
import { bundle } from "../support/bundle.js";
import { app, seen } from "./app.js";

const bundled = (file: string, host: string) =>
  bundle(new URL(file, import.meta.url), { conditions: [host], external: ["node:*", "cloudflare:*"] });

const expectSeen = (url: string, ...entries: string[]) =>
  vi.waitFor(
    async () => expect(await (await fetch(`${url}/seen`)).json()).toEqual(expect.arrayContaining(entries)),
    10_000,
  );

async function expectOwnRuns(url: string) {
  const names = ["first", "second"];
  const answers = await Promise.all(names.map((name) => fetch(`${url}/slow/${name}`)));
  expect(answers.map(({ status }) => status)).toEqual([503, 503]);
  await expectSeen(url, ...names.flatMap((name) => [`${name} aborted in ${name}`, `${name} disposed in ${name}`]));
}

const OWN_RUNS = "abort listeners and disposers see their own run through current";

describe("in workerd", () => {
  const CALLER = `export default { fetch: async (_, env) => Response.json(await env.GREETING.greet("by RPC")) };`;
  let miniflare: Miniflare;
  let url: string;

  beforeAll(async () => {
    const worker = (name: string, contents: string) => ({
      name,
      modules: [{ type: "ESModule" as const, path: `${name}.js`, contents }],
      compatibilityDate: "2026-04-01",
      compatibilityFlags: ["nodejs_als", "service_binding_extra_handlers"],
    });
    miniflare = new Miniflare({
      host: "127.0.0.1",
      port: 0,
      cf: false,
      unsafeTriggerHandlers: true,
      workers: [
        {
          ...worker("app", await bundled("worker.ts", "workerd")),
          queueProducers: { GREETINGS_QUEUE: "greetings", UPLOADS: "uploads" },
          queueConsumers: { greetings: { maxBatchTimeout: 0 }, uploads: { maxBatchTimeout: 0 } },
        },
        { ...worker("caller", CALLER), serviceBindings: { GREETING: { name: "app", entrypoint: "Greeting" } } },
      ],
    });
    url = (await miniflare.ready).origin;
  });
  afterAll(() => miniflare?.dispose());

  // It comes first, so that no event has started the app.
  test("an RPC method adds a job through app.run before any request", async () => {
    const response = await (await miniflare.getWorker("caller")).fetch("http://localhost/");
    expect(response.status, await response.text()).toBe(200);
    await expectSeen(url, "job by RPC");
  });

  test("a module takes its own queue and trigger, and leaves the others to the jobs", async () => {
    await (await miniflare.getQueueProducer("UPLOADS", "app")).send("a file");
    const worker = await miniflare.getWorker("app");
    for (const cron of ["0 3 * * *", "0 4 * * *"]) expect((await worker.scheduled({ cron })).outcome).toBe("ok");
    await expectSeen(url, "batch disposed in batch", "trigger disposed in trigger", "tick of the jobs");
  });

  test("a module takes mail", async () => {
    const [from, to] = ["from@example.com", "to@example.com"];
    const body = `From: ${from}\r\nTo: ${to}\r\nMessage-ID: <1@example.com>\r\nSubject: Hello\r\n\r\nHello`;
    const response = await fetch(`${url}/cdn-cgi/handler/email?from=${from}&to=${to}`, { method: "POST", body });
    expect(response.status, await response.text()).toBe(200);
    await expectSeen(url, `job ${to}`);
  });

  test(OWN_RUNS, () => expectOwnRuns(url));
});

describe("on Bun", () => {
  let bun: Awaited<ReturnType<typeof onBun>>;
  beforeAll(async () => void (bun = await onBun(await bundled("bun.ts", "bun"))));
  afterAll(() => bun?.close());

  test.each([
    ["/ours", "route hello"],
    ["/theirs", "module hello"],
  ])("a module's websocket handler stands beside webSocket(): %s", async (path, answer) => {
    const socket = new WebSocket(bun.url.replace("http", "ws") + path);
    onTestFinished(() => socket.terminate());
    await once(socket, "open");
    socket.send("hello");
    expect(String((await once(socket, "message"))[0])).toBe(answer);
  });

  test(OWN_RUNS, () => expectOwnRuns(bun.url));
});

test(`under listen, ${OWN_RUNS}`, async () => {
  const { url, close } = await listen(app, { port: 0, signals: false });
  onTestFinished(close);
  await expectOwnRuns(url);
});

test("on Lambda a module takes its own event, and leaves requests, jobs and the unknown", async () => {
  vi.stubEnv("GREETINGS_QUEUE_URL", "http://127.0.0.1:1/unused");
  onTestFinished(() => app.dispose().finally(vi.unstubAllEnvs));
  seen.length = 0;
  const handler = toLambda(app);
  const record = {
    eventSource: "aws:sqs",
    eventSourceARN: "arn:aws:sqs:eu-west-1:1:greetings",
    messageId: "1",
    attributes: { ApproximateReceiveCount: "1" },
    body: JSON.stringify({ v: 1, queue: "greetings", id: "1", data: "by SQS" }),
  };
  const request = {
    version: "2.0",
    rawPath: "/seen",
    rawQueryString: "",
    headers: {},
    requestContext: { http: { method: "GET" } },
  };

  expect(await handler({ source: "aws.s3" })).toBe("taken");
  expect(await handler({ Records: [record] })).toEqual({ batchItemFailures: [] });
  expect(JSON.parse((await handler(request)).body!)).toEqual(["event disposed in event", "job by SQS"]);
  await expect(handler({ source: "aws.ec2" })).rejects.toThrow(/HTTP/);
});
