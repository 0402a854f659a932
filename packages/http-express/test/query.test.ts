import * as adapter from "@di-http/express";
import { createApp, route } from "@di-http/http";
import express, { type RequestHandler } from "express";
import { describe, expect, test } from "vitest";
import { onExpress4 } from "../../../test/support/express4.js";

describe.each([
  { version: 5, express, adapter },
  { version: 4, ...(await onExpress4()) },
])("the query on Express $version", ({ version, express, adapter }) => {
  async function queryBehind(middleware: RequestHandler) {
    const app = createApp({ routes: [route({ method: "GET", handler: ({ query }) => query })] });
    await using listening = await adapter.listen(express().use(middleware, adapter.toExpress(app)), { port: 0 });
    return await (await fetch(`${listening.url}/?a[b]=1&c=2`)).json();
  }

  test("is flat when middleware has only read it", async () => {
    expect(await queryBehind((request, _response, next) => next(!request.query.c))).toEqual({ "a[b]": "1", c: "2" });
  });

  test("stays as a sanitiser has left it", async () => {
    const query = await queryBehind((request, _response, next) => {
      if (version === 4) delete request.query.a;
      else Object.defineProperty(request, "query", { value: { c: request.query.c } });
      next();
    });
    expect(query).toEqual({ c: "2" });
  });
});
