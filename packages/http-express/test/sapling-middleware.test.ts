import { setTimeout as sleep } from "node:timers/promises";
import { Telemetry } from "@di-http/core";
import {
  Controller,
  GET,
  Injectable,
  Middleware,
  MiddlewareClass,
  POST,
  RedirectView,
  RequestBody,
  RequestQuery,
  ResponseEntity,
  ResponseStatusError,
  USE,
} from "@di-http/express";
import type { NextFunction, Request, Response } from "express";
import { expect, test, vi } from "vitest";
import { z } from "zod";
import { onBothVersions, serve } from "./sapling-support.js";

onBothVersions(({ express, Sapling }) => {
  test("middleware runs under the prefix, in its place among the routes", async () => {
    const mark = (response: Response, name: string) => response.append("x-trail", name);
    @MiddlewareClass({ prefix: "/shop" })
    class Shop {
      @GET("/early") early() {}
      @Middleware() all(_request: Request, response: Response, next: NextFunction) {
        mark(response, "all");
        next();
      }
      @USE("/admin") admin(request: Request, response: Response, next: NextFunction) {
        mark(response, `admin ${request.path}`);
        next();
      }
      @GET("/late") @GET("/admin/users") late() {}
    }
    const { send } = await serve(express().use(Sapling.resolve(Shop)));
    const paths = ["/shop/early", "/shop/late", "/shop/admin/users", "/shop/none", "/shopping"];
    const trails = await Promise.all(paths.map(async (path) => (await send(path)).headers.get("x-trail")));
    expect(trails).toEqual([null, "all", "all, admin /users", "all", null]);
  });

  test("it may call next, answer, throw or return an entity; anything else returned is ignored", async () => {
    @MiddlewareClass()
    class Gate {
      @Middleware() async handle({ path }: Request, response: Response, next: NextFunction) {
        if (path === "/answer") return response.status(202).json("answered");
        if (path === "/throw") throw new ResponseStatusError(403);
        if (path === "/throw-nothing") throw undefined;
        if (path === "/entity") return ResponseEntity.status(429).body("later");
        if (path === "/redirect") return RedirectView.redirect("/login");
        setTimeout(next, 5);
        return { ignored: true };
      }
    }
    const { get, send } = await serve(
      express().use(Sapling.resolve(Gate), (_request, response) => void response.json("passed")),
    );
    expect(await get("/answer")).toEqual([202, "answered"]);
    expect(await get("/entity")).toEqual([429, "later"]);
    expect(await get("/other")).toEqual([200, "passed"]);
    expect((await send("/throw")).status).toBe(403);
    expect((await send("/throw-nothing")).status).toBe(500);
    expect((await send("/redirect")).headers.get("location")).toBe("/login");
  });

  test.each([
    ["/:tenant", "/api/a%20b/x", { tenant: "a b" }],
    ["/{tenant}", "/api/a%20b/x", { tenant: "a b" }],
    ["/v:major.:minor", "/api/v1.2/x", { major: "1", minor: "2" }],
    ["/*rest", "/api/a/b", { rest: ["a", "b"] }],
    ["/files{/:name}", "/api/files", {}],
    [/^\/(\d+)/, "/api/12/x", { 0: "12" }],
  ])("middleware at %s gets its parameters, under a mount path too", async (path, sent, params) => {
    @MiddlewareClass()
    class Echo {
      @Middleware(path) handle(request: Request) {
        return ResponseEntity.ok().body(request.params);
      }
    }
    const { get } = await serve(express().use("/api", Sapling.resolve(Echo)));
    expect(await get(sent)).toEqual([200, params]);
  });

  test("what middleware makes of the body and the query reaches the route", async () => {
    @Controller()
    class Orders {
      @Middleware()
      @RequestBody(z.object({ name: z.string().trim() }))
      @RequestQuery(z.object({ page: z.coerce.number() }))
      check(request: Request, _response: Response, next: NextFunction) {
        request.body.checked = true;
        next();
      }
      @POST() create({ body, query }: Request) {
        return { body, query };
      }
    }
    const { post } = await serve(express().use(Sapling.resolve(Orders)));
    expect(await post("/?page=2&junk=1", '{"name":" a "}')).toEqual([
      200,
      { body: { name: "a", checked: true }, query: { page: 2 } },
    ]);
    expect((await post("/?page=2", "{}"))[0]).toBe(400);
  });

  test("middleware and route share a scope, which lasts until both are done", async () => {
    const events: string[] = [];
    @Injectable({ lifetime: "scoped" })
    class Visit {
      user = "nobody";
      [Symbol.dispose]() {
        events.push("disposed");
      }
    }
    @MiddlewareClass({ deps: [Visit], lifetime: "scoped" })
    class Login {
      constructor(private readonly visit: Visit) {}
      @Middleware() async handle(_request: Request, _response: Response, next: NextFunction) {
        this.visit.user = "ada";
        next();
        await sleep(20);
        events.push("middleware done");
      }
    }
    @Controller({ deps: [Visit], lifetime: "scoped" })
    class Me {
      constructor(private readonly visit: Visit) {}
      @GET() me() {
        return this.visit.user;
      }
    }
    const { get, send } = await serve(express().use([Login, Me].map(Sapling.resolve)));
    expect(await get("/")).toEqual([200, "ada"]);
    await vi.waitFor(() => expect(events).toEqual(["middleware done", "disposed"]));
    events.length = 0;
    expect((await send("/no-route")).status).toBe(404);
    await vi.waitFor(() => expect(events).toEqual(["middleware done", "disposed"]));
  });

  test("a method with four parameters sees the errors of everything mounted before it", async () => {
    @Controller()
    class Failing {
      @GET("/route") async fail() {
        throw new Error("from a route");
      }
      @GET("/next") pass(_request: Request, _response: Response, next: NextFunction) {
        next(new Error("from next"));
      }
    }
    @MiddlewareClass()
    class Errors {
      @Middleware("/api/{area}") api(_error: Error, request: Request, _response: Response, _next: NextFunction) {
        return ResponseEntity.status(502).body(request.params.area);
      }
      @Middleware() translate(error: Error, _request: Request, _response: Response, _next: NextFunction) {
        throw new Error(`${error.message}, translated`);
      }
      @Middleware() @Telemetry() answer(error: Error, _request: Request, _response: Response, _next: NextFunction) {
        return ResponseEntity.status(500).body(error.message);
      }
      @GET("/fine") fine() {
        return "fine";
      }
    }
    const app = express().get(["/plain", "/api/users/1"], () => {
      throw new Error("from Express");
    });
    const { get, send } = await serve(app.use([Failing, Errors].map(Sapling.resolve)));
    expect(await get("/route")).toEqual([500, "from a route, translated"]);
    expect(await get("/next")).toEqual([500, "from next, translated"]);
    expect(await get("/plain")).toEqual([500, "from Express, translated"]);
    expect(await get("/api/users/1")).toEqual([502, "users"]);
    expect(await get("/fine")).toEqual([200, "fine"]);
    expect((await send("/none")).status).toBe(404);
  });
});
