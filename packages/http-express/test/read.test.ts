import { gzipSync } from "node:zlib";
import { Container } from "@di-http/core";
import { listen, toExpress } from "@di-http/express";
import { createApp, LOGGER, route } from "@di-http/http";
import express, { type RequestHandler } from "express";
import { expect, onTestFinished, test } from "vitest";
import { dial, eventually, gate, head } from "../../../test/support/wire.js";

async function behind(middleware: RequestHandler) {
  const logged: unknown[] = [];
  const container = new Container().registerValue(LOGGER, { info() {}, error: (error: unknown) => logged.push(error) });
  const app = createApp({ container, routes: [route({ method: "POST", handler: ({ body }) => body })] });
  const { url, close } = await listen(express().use(middleware, toExpress(app)), { port: 0, deadline: 0 });
  onTestFinished(close);
  return { url, logged };
}

test("a body that express.raw() has inflated is not inflated again", async () => {
  const { url } = await behind(express.raw({ type: "*/*" }));
  const headers = { "content-type": "application/json", "content-encoding": "gzip" };
  expect(await (await fetch(url, { method: "POST", headers, body: gzipSync("[1]") })).json()).toEqual([1]);
});

test("the rest of a body that other middleware has begun to read is not taken for all of it", async () => {
  const { opened, open } = gate();
  const { url, logged } = await behind((request, _response, next) => {
    request.once("data", () => {
      open();
      next();
    });
  });
  const start = head("POST /", "Content-Type: application/json", "Content-Length: 4");
  const wire = dial(Number(new URL(url).port), `${start}12`);
  await opened;
  wire.socket.write("34");
  await eventually(() => expect(wire.text()).toMatch(/^HTTP\/1.1 500/));
  expect(String(logged)).toContain("Other middleware has consumed the body.");
});
