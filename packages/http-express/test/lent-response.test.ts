import { cors, createApp, fromExpress, mount, route, secureHeaders, toExpress } from "@di-http/express";
import express from "express";
import { expect, test } from "vitest";
import { serve } from "./sapling-support.js";

const origin = "https://example.com";

test("an answer of Express middleware has the headers of cors() and secureHeaders()", async () => {
  const use = [fromExpress((_request, response) => response.sendStatus(401))];
  const app = createApp({
    middleware: [cors({ origin }), secureHeaders()],
    routes: [route({ method: "GET", path: "/", use, handler() {} })],
  });
  const { status, headers } = await (await serve(express().use(toExpress(app)))).send("/", { headers: { origin } });
  expect([status, headers.get("access-control-allow-origin"), headers.get("x-content-type-options")]).toEqual([
    401,
    origin,
    "nosniff",
  ]);
});

test("a mount's own cors() answers a preflight request, which has no credentials", async () => {
  const app = createApp({ auth: [], routes: [mount("/a", () => new Response(), { use: [cors({ origin })] })] });
  const { send } = await serve(express().use(toExpress(app)));
  const answer = await send("/a/b", {
    method: "OPTIONS",
    headers: { origin, "access-control-request-method": "POST" },
  });
  expect([answer.status, answer.headers.get("access-control-allow-origin")]).toEqual([204, origin]);
  expect((await send("/a/b", { method: "OPTIONS" })).status).toBe(401);
});
