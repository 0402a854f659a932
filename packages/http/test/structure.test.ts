import { Injectable, token } from "@di-http/core";
import {
  Controller,
  createApp,
  GET,
  health,
  HealthRegistrar,
  lazyControllers,
  LOGGER,
  Public,
  RequestQuery,
  Roles,
  route,
  Use,
  Version,
} from "@di-http/http";
import { testFetch } from "@di-http/itty";
import pino from "pino";
import * as v from "valibot";
import { describe, expect, test, vi } from "vitest";
import { serve } from "./serve.js";

const table = (options) => createApp(options).routes.map(({ method, path }) => `${method} ${path}`);

describe("inheritance", () => {
  @Injectable()
  class Store {
    items = ["a"];
  }
  const tag = (name) => async (_, next) => (await next()).cookie(name, "1");
  @Controller({ prefix: "/base", deps: [Store] })
  @Use(tag("base"))
  class Base {
    constructor(readonly store) {}
    @GET() @RequestQuery(v.object({ n: v.optional(v.number()) })) list({ query }) {
      return [this.store.items, query.n];
    }
    @GET("/old") moved() {}
  }
  @Controller("/derived")
  @Use(tag("derived"))
  class Derived extends Base {
    override list(request) {
      return ["derived", ...super.list(request)];
    }
    @GET("/new") override moved() {}
  }

  test("a subclass has its base's routes, schemas, middleware and dependencies", async () => {
    const { body, headers } = await serve({ controllers: [Derived] }).call("/derived?n=2");
    expect([body, headers.getSetCookie().length]).toEqual([["derived", ["a"], 2], 2]);
  });

  test("and changes nothing in its base", () => {
    expect(table({ controllers: [Base, Derived] })).toEqual([
      "GET /base",
      "GET /base/old",
      "GET /derived",
      "GET /derived/new",
    ]);
  });

  test("the nearest word on access stands", () => {
    @Controller()
    @Roles("staff")
    class Staff {
      @GET("/a") inherited() {}
      @GET("/b") @Public() open() {}
      @GET("/c") @Roles("admin") replaced() {}
      @GET("/d") @Public() @Roles("admin") both() {}
    }
    expect(
      createApp({ controllers: [Staff] }).routes.map((each) => (each.public ? "public" : each.roles.join())),
    ).toEqual(["staff", "public", "admin", "admin"]);
  });
});

describe("versions", () => {
  @Controller("/pets")
  class Pets {
    @GET() @Version("<2") old() {}
    @GET() @Version(">=2") current() {}
    @GET("/count") count() {}
  }

  test("a route is served under each version in its range", () => {
    expect(table({ controllers: [Pets], prefix: "api", versions: ["1", "v2", "2.1.0"] })).toEqual([
      "GET /api/v1/pets",
      "GET /api/v2/pets",
      "GET /api/v2.1.0/pets",
      "GET /api/pets/count",
    ]);
  });

  test("path segments can be named", () => {
    expect(table({ controllers: [Pets], versions: { stable: "1.4.0", beta: "2.0.0" } }).slice(0, 2)).toEqual([
      "GET /stable/pets",
      "GET /beta/pets",
    ]);
  });

  test("overlapping ranges are duplicates", async () => {
    const routes = ["1.x", "^1.2"].map((version) => route({ method: "GET", version, handler: () => 1 }));
    await expect(createApp({ routes, versions: ["1.0", "1.2"] }).start()).rejects.toThrow(/Duplicate route/);
  });
});

describe("lazy controllers", () => {
  @Controller("/admin/users")
  class Users {
    @GET() list() {
      return "users";
    }
  }
  @Controller("/stats")
  class Stats {
    @GET() list() {
      return "stats";
    }
  }
  const home = route({ method: "GET", path: "/administrator", handler: () => "home" });

  test("load once, on the first request under their prefix", async () => {
    const load = vi.fn(async () => ({ Users, default: Stats, unrelated: 1 }));
    const { call, app } = serve({ controllers: [lazyControllers("/admin", load)], routes: [home] });
    await call("/administrator");
    expect(load).not.toHaveBeenCalled();
    const answers = await Promise.all(["users", "stats", "none"].map((name) => call(`/admin/${name}`)));
    expect(answers.map(({ status, body }) => (status === 200 ? body : status))).toEqual(["users", "stats", 404]);
    expect(load).toHaveBeenCalledOnce();
    expect(app.routes).toHaveLength(3);
  });

  test("are tried again after a failed import", async () => {
    const load = vi.fn().mockRejectedValueOnce(new Error("offline")).mockResolvedValue(Users);
    const { call } = serve({ controllers: [lazyControllers("/admin", load)] });
    expect([(await call("/admin/users")).status, (await call("/admin/users")).status]).toEqual([500, 200]);
  });

  test("with a wiring fault leave the rest of the app serving", async () => {
    @Controller({ deps: [token("MISSING")] })
    class Broken {
      @GET() index() {}
    }
    const { call, errors } = serve({ controllers: [lazyControllers("/admin", async () => [Broken])], routes: [home] });
    expect([(await call("/admin")).status, (await call("/administrator")).status]).toEqual([500, 200]);
    expect(errors[0].message).toMatch(/Broken\.index.*MISSING/);
  });
});

test("route() calls a method of an injected class", async () => {
  @Injectable()
  class Greeter {
    word = "hello";
    greet({ params }) {
      return `${this.word} ${params.name}`;
    }
  }
  const { call } = serve({ routes: [route({ method: "get", path: "/{name}", handler: [Greeter, "greet"] })] });
  expect((await call("/you")).body).toBe("hello you");
});

describe("health", () => {
  test.each([
    ["passes", () => true, 200],
    ["returns nothing", async () => {}, 200],
    ["says no", async () => false, 503],
    ["throws", () => Promise.reject(new Error("down")), 503],
    ["hangs", () => new Promise(() => {}), 503],
  ])("readiness when a check %s", async (_, check, status) => {
    const { call } = serve({ routes: [health({ checks: [check], timeout: 20 })], auth: [() => undefined] });
    expect(await call("/readyz")).toMatchObject({ status, body: { up: status === 200 } });
    expect(await call("/livez")).toMatchObject({ status: 200, body: { up: true } });
  });

  test("services add checks of their own", async () => {
    const { call, container } = serve({ routes: [health({ readyPath: "/ready" })] });
    container.resolve(HealthRegistrar).add(() => false);
    expect((await call("/ready")).status).toBe(503);
  });
});

test("pino fits LOGGER, and gets the error's stack", async () => {
  const written = [];
  const { app, container } = serve({
    routes: [route({ method: "GET", handler: () => Promise.reject(new Error("boom")) })],
  });
  container.registerValue(LOGGER, pino({}, { write: (line) => written.push(JSON.parse(line)) }));
  await testFetch(app)("/");
  expect(written).toMatchObject([
    { level: 50, msg: expect.stringContaining("GET /"), err: { stack: expect.stringContaining("boom") } },
  ]);
});
