import { afterEach, expect, onTestFinished, test, vi } from "vitest";

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
  vi.resetModules();
});

// The real `listen`, watched so that the test can close what it opens.
const listening = vi.hoisted(() => []);
vi.mock("@di-http/express", async (original) => {
  const { listen } = await original();
  return { listen: async (...args) => listening[listening.push(await listen(...args)) - 1] };
});

test("on Lambda it is a handler, and opens no port", async () => {
  vi.stubEnv("AWS_LAMBDA_FUNCTION_NAME", "hello");
  const { handler } = await import("../src/lambda-or-server.js");
  const event = { version: "2.0", rawPath: "/hello/cloud", headers: {}, requestContext: { http: { method: "GET" } } };
  expect(await handler(event)).toMatchObject({ statusCode: 200, body: '{"hello":"cloud"}' });
  expect(listening).toEqual([]);
});

test("elsewhere it is a server", async () => {
  vi.stubEnv("AWS_LAMBDA_FUNCTION_NAME", undefined);
  vi.stubEnv("PORT", "0");
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  await import("../src/lambda-or-server.js");
  const server = listening.pop();
  onTestFinished(server.close);
  expect(log).toHaveBeenCalledWith(`Listening at ${server.url}`);
  expect(await (await fetch(`${server.url}/hello/laptop`)).json()).toEqual({ hello: "laptop" });
});
