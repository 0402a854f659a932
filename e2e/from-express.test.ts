import { AsyncLocalStorage } from "node:async_hooks";
import { once } from "node:events";
import { Container, Injectable } from "@di-http/core";
import { current } from "@di-http/core/ambient";
import * as adapter from "@di-http/express";
import { Catch, contextOf, Controller, createApp, defineModule, GET, Intercept, LOGGER } from "@di-http/http";
import { POST, REQUEST, RequestBody, requestLog, route, Use } from "@di-http/http";
import { toFetch, toWorker } from "@di-http/itty";
import { toLambda } from "@di-http/lambda";
import express from "express";
import { body, checkSchema, query, validationResult } from "express-validator";
import helmet from "helmet";
import multer from "multer";
import { Passport } from "passport";
import { Strategy } from "passport-local";
import * as v from "valibot";
import { afterAll, beforeAll, beforeEach, describe, expect, test, vi } from "vitest";
import { clientOf } from "../packages/http-express/test/sapling-support.js";
import { onExpress4 } from "../test/support/express4.js";

const journal = [];
const passport = new Passport().use(
  new Strategy((name, password, done) => done(null, password === "open sesame" && { name })),
);
const store = new AsyncLocalStorage();
const faultsOf = (request) =>
  validationResult(request)
    .array()
    .map(({ path }) => path);

function controllerFor({ express, adapter: { fromExpress } }) {
  const upload = fromExpress(multer({ limits: { fileSize: 8 } }).single("file"));
  const login = (options) =>
    fromExpress([express.json(), passport.authenticate("local", { session: false, ...options })]);
  const use = (middleware) => Use(fromExpress(middleware));

  @Controller({ deps: [current(REQUEST)] })
  class Routes {
    constructor(readonly request) {}

    @GET("/plain")
    plain() {
      return "plain";
    }

    @GET("/helmet")
    @use(helmet())
    guarded() {
      return "guarded";
    }

    @POST("/upload")
    @Use(upload)
    @RequestBody(v.object({ copies: v.number() }), { type: "multipart/form-data" })
    @Catch(TooLarge)
    upload({ file, body }) {
      return [file.buffer.toString(), body.copies, this.request().path];
    }

    @POST("/login")
    @Use(requestLog(), login())
    login({ user }) {
      journal.push("handled");
      return user;
    }

    @POST("/login-or-throw")
    @Use(login({ failWithError: true }))
    loginOrThrow() {}

    @POST("/validated")
    @use([body("email").trim().isEmail(), body("age").optional().isInt(), query("page").isInt()])
    validated(request) {
      return [faultsOf(request), request.body];
    }

    @POST("/schema")
    @RequestBody(v.object({ name: v.string() }))
    @Intercept(fromExpress(checkSchema({ name: { in: "body", toUpperCase: true } })))
    schema({ body }) {
      return body;
    }

    @POST("/raw")
    @use(express.raw({ type: "*/*" }))
    async raw(request) {
      return new TextDecoder().decode(await contextOf(request).rawBody());
    }

    @GET("/context")
    @use((_request, _response, next) => store.run("kept", next))
    context() {
      return store.getStore();
    }

    @GET("/twice")
    @use((_request, _response, next) => (next(), next(), "not an answer"))
    twice() {
      return journal.push("handled");
    }

    @GET("/failing/:how")
    @use(({ params: { how } }, _response, next) => {
      if (how === "throw") throw new Error(how);
      return how === "reject" ? Promise.reject(new Error(how)) : setTimeout(() => next(new Error(how)), 1);
    })
    failing() {}

    @GET("/skipped")
    @use((_request, _response, next) => next("route"))
    skipped() {}

    @GET("/stuck")
    @use((request) => (journal.push("stuck"), contextOf(request).onEnd(() => journal.push("ended"))))
    stuck() {
      journal.push("handled");
    }
  }
  return Routes;
}

@Injectable()
class TooLarge {
  handle(error) {
    if (error instanceof multer.MulterError) return new adapter.ResponseStatusError(413, error.message);
  }
}

const settings = () => ({
  container: new Container().registerValue(LOGGER, { info() {}, error: (error) => journal.push(error.message) }),
});

async function onServer(app) {
  const server = app.listen(0, "127.0.0.1");
  await once(server, "listening");
  return { url: `http://127.0.0.1:${server.address().port}`, close: () => server.close().closeAllConnections() };
}

const HOSTS = {
  listen: ({ adapter }, Routes) =>
    adapter.listen(createApp({ ...settings(), controllers: [Routes] }), { port: 0, host: "127.0.0.1", signals: false }),
  toExpress: ({ express, adapter }, Routes) =>
    onServer(express().use(adapter.toExpress(createApp({ ...settings(), controllers: [Routes] })))),
  "Sapling.resolve": ({ express, adapter: { Sapling, DefaultProblemMiddleware } }, Routes) => {
    Sapling.configure(settings());
    return onServer(express().use([Routes, DefaultProblemMiddleware].map(Sapling.resolve)));
  },
};

describe.each([
  ["Express 5", { express, adapter }],
  ["Express 4", await onExpress4()],
])("%s", (_, pair) => {
  describe.each(Object.entries(HOSTS))("%s", (_, start) => {
    let server, send, get, post;
    beforeAll(async () => {
      server = await start(pair, controllerFor(pair));
      ({ send, get, post } = clientOf(server.url));
    });
    afterAll(() => server.close());
    beforeEach(() => void (journal.length = 0));

    test("helmet guards its own route alone", async () => {
      expect((await send("/helmet")).headers.get("x-frame-options")).toBe("SAMEORIGIN");
      expect((await send("/plain")).headers.get("x-frame-options")).toBe(null);
    });

    test("multer's fields are validated, and its error reaches @Catch", async () => {
      const form = (content) => {
        const data = new FormData();
        data.set("copies", "2");
        data.set("file", new File([content], "a.txt"));
        return data;
      };
      expect(await post("/upload", form("small"))).toEqual([200, ["small", 2, "/upload"]]);
      expect(await post("/upload", form("far too large"))).toMatchObject([413, { detail: "File too large" }]);
    });

    test("passport admits, answers by itself, or fails with its status", async () => {
      const as = (password) => JSON.stringify({ username: "user", password });
      const headers = { "content-type": "application/json" };
      const refusal = await send("/login", { method: "POST", headers, body: as("guess") });
      expect([refusal.status, await refusal.text(), journal]).toEqual([401, "Unauthorized", []]);
      expect(refusal.headers.has("x-request-id")).toBe(true);
      expect(await post("/login", as("open sesame"))).toEqual([200, { name: "user" }]);
      expect(await post("/login-or-throw", as("guess"))).toMatchObject([401, { detail: "Unauthorized" }]);
    });

    test("express-validator sees the body, and what it sanitizes stays so", async () => {
      expect(await post("/validated?page=1", '{"email":" a@example.com "}')).toEqual([
        200,
        [[], { email: "a@example.com" }],
      ]);
      expect((await post("/validated?page=x", '{"email":"a","age":"x"}'))[1][0]).toEqual(["email", "age", "page"]);
      expect((await post("/validated", "{"))[0]).toBe(400);
      expect(await post("/schema", '{"name":"a","extra":1}')).toEqual([200, { name: "A" }]);
    });

    test("other middleware gets the body unread", async () => {
      expect(await post("/raw", '{ "a" : 1 }')).toEqual([200, '{ "a" : 1 }']);
    });

    test("the handler runs once, in the middleware's async context", async () => {
      expect(await get("/context")).toEqual([200, "kept"]);
      expect([await get("/twice"), journal]).toEqual([[200, 1], ["handled"]]);
    });

    test.each(["throw", "reject", "next"])("a failure by %s is a logged 500", async (how) => {
      expect([(await get(`/failing/${how}`))[0], journal]).toEqual([500, [how]]);
    });

    test('next("route") leaves the route', async () => {
      expect((await get("/skipped"))[0]).toBe(404);
    });

    test("the request ends when its client gives up on middleware", async () => {
      const leaving = new AbortController();
      send("/stuck", { signal: leaving.signal }).catch(() => {});
      await vi.waitUntil(() => journal.length, 5000);
      leaving.abort();
      await vi.waitFor(() => expect(journal).toEqual(["stuck", "ended"]), 5000);
    });
  });
});

describe.each([toWorker, toFetch, toLambda])("another host refuses it at start", (serve) => {
  const use = [adapter.fromExpress(helmet())];
  const routeWith = (options) => route({ method: "GET", path: "/a", handler: () => 1, ...options });

  test.each([
    ["GET /a", { routes: [routeWith({ use })] }],
    ["GET /a", { routes: [routeWith({ intercept: use })] }],
    ["GET /a", { modules: [defineModule({ name: "m", use, routes: [routeWith()] })] }],
    ["The app", { middleware: use }],
    ["The app", { middleware: [{ path: "/a", use }] }],
  ])(`${serve.name}: %s, case %#`, (where, options) => {
    expect(() => serve(createApp(options))).toThrow(
      `${where}: It has fromExpress() middleware, so it runs only on Express.`,
    );
  });

  test(`${serve.name}: unless it is turned off`, () => {
    expect(() => serve(createApp({ middleware: [{ use, enabled: false }] }))).not.toThrow();
  });
});

test("mistakes name their remedy", async () => {
  expect(() => adapter.fromExpress(undefined)).toThrow("but got undefined");
  expect(() => adapter.fromExpress((_error, _request, _response, _next) => {})).toThrow("Use @Catch");
  await expect(createApp({ middleware: [helmet()] }).start()).rejects.toThrow("wrap it in fromExpress()");
});
