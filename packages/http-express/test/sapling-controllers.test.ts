import { token } from "@di-http/core";
import {
  Controller,
  DELETE,
  GET,
  HEAD,
  type HttpRequest,
  HttpStatus,
  Injectable,
  OPTIONS,
  PATCH,
  POST,
  Public,
  PUT,
  RedirectView,
  RequestBody,
  RequestParam,
  RequestQuery,
  ResponseBody,
  ResponseEntity,
  ResponseEntityBuilder,
  Roles,
  Route,
} from "@di-http/express";
import type { NextFunction, Request, Response } from "express";
import { expect, test } from "vitest";
import { z } from "zod";
import { onBothVersions, serve } from "./sapling-support.js";

onBothVersions(({ express, Sapling, configure }) => {
  test("classes are singletons, built when resolved, and one that takes no arguments needs no decorator", async () => {
    const built: string[] = [];
    class Store {
      count = 0;
      constructor() {
        built.push("store");
      }
    }
    @Injectable([Store])
    class Counter {
      constructor(private readonly store: Store) {}
      next = () => ++this.store.count;
    }
    @Controller({ prefix: "/a", deps: [Counter] })
    class First {
      constructor(private readonly counter: Counter) {}
      @GET() next() {
        return this.counter.next();
      }
    }
    @Controller({ prefix: "/b" })
    class Second extends First {}

    expect(built).toEqual([]);
    const routers = [First, Second].map(Sapling.resolve);
    expect(built).toEqual(["store"]);
    const { get } = await serve(express().use(routers));
    expect([await get("/a"), await get("/b")]).toEqual([
      [200, 1],
      [200, 2],
    ]);
  });

  test("a class with no route is built too", () => {
    let built = 0;
    @Controller()
    class Quiet {
      constructor() {
        built++;
      }
    }
    Sapling.resolve(Quiet);
    expect(built).toBe(1);
  });

  test("the result is a real router, which takes more routes and sees its mount's parameters", async () => {
    @Controller()
    class Posts {
      @GET("/posts/{post}") read({ params, route }: Request) {
        return { ...params, route: route.path };
      }
    }
    const router = Sapling.resolve(Posts).get("/extra", (_request, response) => void response.json("extra"));
    const { get } = await serve(express().use("/users/:user", router));
    expect(await get("/users/a/posts/b%2Fc")).toEqual([200, { user: "a", post: "b/c", route: "/posts/{post}" }]);
    expect(await get("/users/a/extra")).toEqual([200, "extra"]);
  });

  test("each method decorator, by Express's rules", async () => {
    const named = (name: string) => ResponseEntity.ok().setHeader("x-route", name).body(null);
    @Controller({ prefix: "/things" })
    class Things {
      @HEAD()
      @GET()
      @POST()
      @PUT()
      @PATCH()
      @DELETE()
      @OPTIONS()
      any({ method }: Request) {
        return named(method);
      }
      @GET("/:id") one() {
        return named("first declared");
      }
      @GET("/new") fresh() {
        return named("literal");
      }
      @GET(/^\/page-(\d+)$/) page({ params }: Request) {
        return named(`page ${String(params[0])}`);
      }
    }
    const { send } = await serve(express().use(Sapling.resolve(Things)));
    const routeOf = async (path: string, method?: string) => (await send(path, { method })).headers.get("x-route");
    for (const method of ["HEAD", "GET", "POST", "PUT", "PATCH", "DELETE", "OPTIONS"])
      expect(await routeOf("/things", method)).toBe(method);
    expect(await routeOf("/THINGS/new/")).toBe("first declared");
    expect(await routeOf("/page-3")).toBe("page 3");
    expect((await send("/things/1", { method: "POST" })).status).toBe(404);
  });

  test("a method gets Express's request, response and next", async () => {
    @Controller()
    class Native {
      @GET("/own") own(request: Request, response: Response) {
        response.status(202).send(request.get("x-name"));
      }
      @GET("/late") late(_request: Request, response: Response) {
        setTimeout(() => response.json("late"), 5);
      }
      @GET("/returned") async returned(_request: Request, response: Response) {
        return response.status(201).json("sent");
      }
      @GET("/mixed") mixed(_request: Request, response: Response) {
        response.cookie("a", "1");
        return ResponseEntity.status(201).cookie("b", "2").body("mixed");
      }
      @GET("/next") pass(_request: Request, _response: Response, next: NextFunction) {
        next();
      }
    }
    const app = express().use(Sapling.resolve(Native), (_request, response) => void response.json("after"));
    const { get, send } = await serve(app);
    expect(await get("/own", { headers: { "x-name": "Ada" } })).toEqual([202, "Ada"]);
    expect(await get("/late")).toEqual([200, "late"]);
    expect(await get("/returned")).toEqual([201, "sent"]);
    expect(await get("/next")).toEqual([200, "after"]);
    expect((await send("/mixed")).headers.getSetCookie()).toEqual(["a=1; Path=/", "b=2; Path=/"]);
  });

  test("entities and redirects", async () => {
    const entity = new ResponseEntity("short and stout", { "X-Kind": "pot" }, HttpStatus.I_AM_A_TEAPOT);
    const redirect = RedirectView.redirect("/tea");
    expect([entity.getBody(), entity.getHeaders(), entity.getStatusCode()]).toEqual([
      "short and stout",
      { "X-Kind": "pot" },
      418,
    ]);
    expect([new ResponseEntity(1).getStatusCode(), HttpStatus.OK, HttpStatus.NOT_FOUND]).toEqual([200, 200, 404]);
    expect(ResponseEntity.ok()).toBeInstanceOf(ResponseEntityBuilder);
    expect(redirect.getUrl()).toBe("/tea");

    @Controller()
    class Pot {
      @GET("/tea") tea() {
        return entity;
      }
      @GET("/coffee") coffee() {
        return redirect;
      }
    }
    const { send } = await serve(express().use(Sapling.resolve(Pot)));
    const [tea, coffee] = [await send("/tea"), await send("/coffee")];
    expect([tea.status, tea.headers.get("x-kind"), await tea.text()]).toEqual([418, "pot", '"short and stout"']);
    expect([coffee.status, coffee.headers.get("location")]).toEqual([302, "/tea"]);
  });

  test("the request holds the schemas' output, and the response is stripped", async () => {
    @Controller()
    class Users {
      @POST("/:id")
      @RequestParam(z.object({ id: z.coerce.number() }))
      @RequestQuery(z.object({ page: z.coerce.number().default(1) }))
      @RequestBody(z.object({ name: z.string().trim() }))
      @ResponseBody(z.object({ params: z.unknown(), query: z.unknown(), body: z.unknown() }))
      save({ params, query, body }: Request) {
        return ResponseEntity.ok().body({ params, query, body, secret: 1 });
      }
    }
    const { post } = await serve(Sapling.registerApp(express()).use(Sapling.resolve(Users)));
    expect(await post("/7", '{"name":" Ada ","admin":true}')).toEqual([
      200,
      { params: { id: 7 }, query: { page: 1 }, body: { name: "Ada" } },
    ]);
  });

  test("faults are thrown by resolve, and name their place", () => {
    @Controller({ deps: [token<string>("DATABASE_URL")] })
    class Unwired {
      constructor(readonly url: string) {}
      @GET() list() {}
    }
    @Controller()
    class Unguarded {
      @GET() @Roles("admin") list() {}
    }
    @Controller()
    class Misspelt {
      @Route("GTE") list() {}
    }
    expect(() => Sapling.resolve(Unwired)).toThrow(/Unwired\.list.*DATABASE_URL/);
    expect(() => Sapling.resolve(Unguarded)).toThrow(/Unguarded\.list.*no auth/);
    expect(() => Sapling.resolve(Misspelt)).toThrow(/Misspelt\.list.*no such HTTP method/);
    expect(() => Sapling.resolve(class Plain {})).toThrow(/Plain is not a class with @Controller/);
    expect(() => Sapling.resolve(undefined as never)).toThrow(/undefined is not a class with @Controller/);
  });

  test("an async dependency is awaited by the first request", async () => {
    const DB = token("DB", { factory: () => new Promise<string>((resolve) => setTimeout(resolve, 30, "open")) });
    @Controller({ deps: [DB] })
    class Slow {
      constructor(private readonly db: string) {}
      @GET() read() {
        return this.db;
      }
    }
    const { get } = await serve(express().use(Sapling.resolve(Slow)));
    expect(await get("/")).toEqual([200, "open"]);
  });

  test("configure applies to the controllers resolved after it", async () => {
    @Controller()
    class Me {
      @GET("/me") me({ principal }: HttpRequest) {
        return principal?.id ?? "nobody";
      }
      @GET("/open") @Public() open() {
        return "open";
      }
    }
    const app = express().use(Sapling.resolve(Me));
    configure({ prefix: "/api", auth: [({ headers }) => (headers["x-user"] ? { id: headers["x-user"] } : undefined)] });
    const { get, send } = await serve(app.use(Sapling.resolve(Me)));
    expect(await get("/me")).toEqual([200, "nobody"]);
    expect(await get("/api/me", { headers: { "x-user": "ada" } })).toEqual([200, "ada"]);
    expect(await get("/api/open")).toEqual([200, "open"]);
    const refused = await send("/api/me");
    expect([refused.status, refused.headers.get("www-authenticate")]).toEqual([401, "Bearer"]);
  });
});

onBothVersions(({ express, Sapling }) => {
  test("a resolved router serves its prefix in any case, and routes added to it later", async () => {
    @Controller("/pets")
    class Pets {
      @GET() list() {
        return "pets";
      }
    }
    const router = Sapling.resolve(Pets);
    const { get } = await serve(express().use(router));
    expect([await get("/PETS"), (await get("/added"))[0]]).toEqual([[200, "pets"], 404]);
    router.get("/added", (_request, response) => response.json("added"));
    expect(await get("/added")).toEqual([200, "added"]);
  });
});
