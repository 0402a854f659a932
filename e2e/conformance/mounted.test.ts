// What a case cannot spell: a body that is still on its way, and what stands before a mount's path.
import { once } from "node:events";
import { request } from "node:http";
import { Container, token } from "@di-http/core";
import { toExpress } from "@di-http/express";
import { createApp, defineModule, LOGGER, mount, route } from "@di-http/http";
import { testFetch } from "@di-http/itty";
import { toLambda } from "@di-http/lambda";
import { generateOpenAPI } from "@di-http/openapi";
import express from "express";
import { expect, onTestFinished, test } from "vitest";
import { get, post, send } from "./cases/case.js";
import { onNodeServer } from "./hosts/express.js";
import { hosts } from "./hosts/index.js";
import { httpApiEvent, restEvent } from "./hosts/lambda-events.js";

test.each(["listen", "toExpress 4", "Workers", "Bun", "Deno"])("%s streams both ways at once", async (host) => {
  const running = await hosts[host]();
  onTestFinished(running.close);
  const origin = (await running.send(get("/mounted/open/origin"))).body.toString();
  const outgoing = request(`${origin}/mounted/open/echo`, { method: "POST", agent: false });
  outgoing.write("first");
  const [incoming] = await once(outgoing, "response");
  expect(String(await once(incoming, "data"))).toBe("first");
  outgoing.end("second");
  expect(String(await once(incoming, "data"))).toBe("second");
});

const describeRequest = async (request) => new Response(`${request.url} ${request.body && (await request.text())}`);

function appOf(handler = describeRequest, options = {}) {
  const logged = [];
  const routes = [mount("/lib", handler), route({ method: "GET", path: "/lib/own", handler: () => "own" })];
  const app = createApp({
    container: new Container().registerValue(LOGGER, { info() {}, error: ({ message }) => logged.push(message) }),
    prefix: "/api",
    modules: [defineModule({ name: "orgs", prefix: "/orgs/:org", routes })],
    ...options,
  });
  return Object.assign(app, { logged });
}
const PATH = "/api/orgs/7/lib/a";

async function onExpress(...layers) {
  const running = await onNodeServer(express().use(...layers));
  onTestFinished(running.close);
  return async (sent) =>
    (await running.send({ ...sent, headers: { ...sent.headers, Host: "example.com" } })).body.toString();
}

test("the URL has Express's mount path, and a request with no body has none", async () => {
  const ask = await onExpress("/outer", toExpress(appOf()));
  expect(await ask(send("DELETE", `/outer${PATH}?b=1`))).toBe(`http://example.com/outer${PATH}?b=1 null`);
});

test.each([restEvent, httpApiEvent])("the URL has a Lambda's stage and base path", async (eventOf) => {
  const { body } = await toLambda(appOf(), { basePath: "/base" })(
    eventOf(get(`/base${PATH}?b=1`, { Host: "example.com" })),
  );
  expect(body).toBe(`https://example.com/live/base${PATH}?b=1 null`);
});

test("a body that Express has read is handed over, and one that it has parsed is refused", async () => {
  const app = appOf();
  expect(await (await onExpress(express.raw({ type: "*/*" }), toExpress(app)))(post(PATH, "[ 1 ]"))).toMatch(
    / \[ 1 ]$/,
  );
  expect(await (await onExpress(express.json(), toExpress(app)))(post(PATH, "[ 1 ]"))).toContain('"status":500');
  expect(app.logged).toEqual([expect.stringContaining("Put the app before it")]);
});

test("a route under the prefix comes first, and is alone in the document", async () => {
  const app = appOf();
  expect(await (await testFetch(app)("/api/orgs/7/lib/own")).json()).toBe("own");
  expect(Object.keys(generateOpenAPI({}, app).paths)).toEqual(["/api/orgs/{org}/lib/own"]);
});

test("the timeout aborts the request's signal", async () => {
  let signal;
  const app = appOf((request) => new Promise(() => ({ signal } = request)), { timeout: 50 });
  expect([(await testFetch(app)(PATH)).status, signal.aborted]).toEqual([503, true]);
});

test("mistakes name their cause", async () => {
  expect(() => mount("/a/*", describeRequest)).toThrow("no wildcard");
  expect(() => mount("/a", { handler: describeRequest })).toThrow("an object with fetch()");
  expect(() => mount("/a", describeRequest, { role: [] })).toThrow("role");
  await expect(appOf(token("ABSENT")).start()).rejects.toThrow("ABSENT");
  const app = appOf(() => ({ ok: true }));
  expect([(await testFetch(app)(PATH)).status, app.logged]).toEqual([
    500,
    ['The handler of mount("/lib") must return a Response.'],
  ]);
});
