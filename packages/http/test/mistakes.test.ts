import * as core from "@di-http/core";
import { Container, Injectable, Telemetry, token } from "@di-http/core";
import * as express from "@di-http/express";
import { listen, Sapling } from "@di-http/express";
import {
  Catch,
  Controller,
  ControllerSchema,
  cors,
  createApp,
  download,
  Endpoint,
  GET,
  health,
  Hidden,
  Meta,
  POST,
  Public,
  registry,
  requestLog,
  RequestBody,
  RequestStream,
  ResponseBody,
  ResponseStatusError,
  ResponseEntity,
  Roles,
  Route,
  route,
  RouteSchema,
  sse,
  Version,
} from "@di-http/http";
import { apiKey, basicAuth, bearerJwt } from "@di-http/http/auth";
import { tracing } from "@di-http/http/otel";
import { applyPatch } from "@di-http/http/patch";
import { testFetch, toIttyHandler, toWorker } from "@di-http/itty";
import { toLambda } from "@di-http/lambda";
import { docs, generateOpenAPI, loadOpenAPI } from "@di-http/openapi";
import * as v from "valibot";
import { expect, test, vi } from "vitest";
import { serve } from "./serve.js";

// The compiler catches most of these, but `di-http serve` and plain JavaScript do not run it.

@Controller()
class Home {
  @GET() index() {}
}
const asStandard = [() => {}, { kind: "method" }];
const asLegacy = [Home.prototype, "index", {}];

test.each(Object.entries({ GET, Roles, Public, Hidden }))(
  "@%s without parentheses says so, in both dialects",
  (name, decorator) => {
    for (const args of [asStandard, asLegacy]) expect(() => decorator(...args)).toThrow(`Write @${name}(`);
  },
);

test.each(["Init", "Component", "Telemetry", "TelemetryListener"])("@%s without parentheses warns", async (name) => {
  expect(await warningsOf(() => core[name](...asLegacy))).toEqual([expect.stringContaining(`Write @${name}(`)]);
});

const text = v.string();

/** What a call logs. Each message is logged once in a process, so no two cases may share one. */
async function warningsOf(call) {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  try {
    await call();
    return warn.mock.calls.map(([message]) => message);
  } finally {
    warn.mockRestore();
  }
}

test.each(
  Object.entries({
    RequestParam: [text],
    RequestQuery: [text],
    RequestHeader: [text],
    RequestCookie: [text],
    RequestBody: [text, {}],
    ResponseBody: [text, {}],
    Produces: ["text/csv"],
    Param: ["id", text],
    Query: [text],
    Header: [undefined, text],
    Body: ["name", text],
    Principal: [],
    Middleware: ["/a"],
    toExpress: [createApp()],
  }),
)("%s warns once of an argument too many", async (name, args) => {
  expect(await warningsOf(() => express[name](...args))).toEqual([]);
  expect(await warningsOf(() => [1, 2].map(() => express[name](...args, text)))).toEqual([
    expect.stringContaining("was given more arguments than it takes"),
  ]);
});

test("what map and Array.from add is no argument too many", async () => {
  const apps = [createApp(), createApp()];
  const warnings = await warningsOf(() => {
    expect(["/a", "/b"].map(POST)).toHaveLength(2);
    expect([Home].map(toIttyHandler)).toHaveLength(1);
    for (const adapter of [express.toExpress, toIttyHandler, toWorker, toLambda, testFetch])
      expect([...Array.from(apps, adapter), ...apps.map(adapter)]).toHaveLength(4);
  });
  expect(warnings).toEqual([]);
});

const manifest = { name: "shop", description: "Sells", private: true, main: "index.js", author: "A", scripts: {} };
const row = { id: 7, bytes: "abc", size: 3, owner: "a", cls: Home, createdAt: new Date(0) };

test.each([
  [() => Injectable({ scope: "scoped" }), 'not "scope"'],
  [() => Controller({ path: "/a" }), 'not "path"'],
  [() => createApp({ authentication: [] }), /auth,.*not "authentication"/],
  [() => createApp([class Home {}]), "createApp takes { controllers"],
  [() => ResponseBody(v.string(), { statusCode: 201 }), 'takes { status }, not "statusCode"'],
  [() => RequestBody(v.string(), { contentType: "form" }), 'not "contentType"'],
  [() => route({ method: "GET", role: "admin", handler() {} }), 'not "role"'],
  [() => cors({ origins: ["https://a.example"] }), 'not "origins"'],
  [() => listen(createApp(), 3000), "listen takes { port"],
])("%s is refused, as it always has been", async (mistake, message) => {
  await expect((async () => mistake())()).rejects.toThrow(message);
});

test.each([
  ["register", "lifeTime", "lifetime", (options) => new Container().register(Home, options)],
  ["registerFactory", "dep", "deps", (options) => new Container().registerFactory("a", () => 1, options)],
  ["registerValue", "mutli", "multi", (options) => new Container().registerValue("a", 1, options)],
  ["token", "disposer", "dispose", (options) => token("a", { factory: () => 1, ...options })],
  ["@Telemetry", "loging", "logging", Telemetry],
  ["@RouteSchema", "response", "responses", RouteSchema],
  ["@ControllerSchema", "titel", "title", ControllerSchema],
  ["health", "check", "checks", health],
  ["requestLog", "headers", "header", requestLog],
  ["sse", "keep_alive", "keepAlive", (options) => sse((async function* () {})(), options)],
  ["download", "Type", "type", (options) => download("", "a.txt", options)],
  ["cookie", "httponly", "httpOnly", (options) => ResponseEntity.ok().cookie("a", "b", options)],
  ["applyPatch", "limit", "limits", (options) => applyPatch({}, [], options)],
  ["tracing", "trace", "tracer", tracing],
  ["toWorker", "fallBack", "fallback", (options) => toWorker(createApp(), options)],
  ["testFetch", "ENV", "env", (options) => testFetch(createApp(), options)],
  ["toLambda", "basepath", "basePath", (options) => toLambda(createApp(), options)],
  ["docs", "titles", "title", docs],
  ["generateOpenAPI", "server", "servers", (options) => generateOpenAPI(options, [])],
  ["loadOpenAPI", "server", "servers", (options) => loadOpenAPI(options, [])],
])("%s ignores a key of the caller's own, and warns once of %s", async (name, typed, meant, call) => {
  expect(await warningsOf(() => Promise.all([manifest, row].map(async (own) => call(own))))).toEqual([]);
  expect(await warningsOf(() => Promise.all([1, 2].map(async () => call({ [typed]: 1 }))))).toEqual([
    `di-http: ${name} ignores the option "${typed}". Did you mean "${meant}"?`,
  ]);
});

test("a key beside the option that it resembles is the caller's own", async () => {
  expect(await warningsOf(() => download("", "a.txt", { type: "text/plain", types: [] }))).toEqual([]);
});

test("the options among a caller's own keys take effect", async () => {
  const session = { name: "sid", maxAge: 60, httpOnly: true };
  const file = { ...row, name: "a.csv", type: "text/csv" };
  const fetch = testFetch(
    createApp({
      routes: [
        route({ method: "GET", path: "/in", handler: () => ResponseEntity.ok().cookie(session.name, "1", session) }),
        route({ method: "GET", path: "/file", handler: () => download(file.bytes, file.name, file) }),
        docs({ ...manifest }),
      ],
    }),
  );
  expect((await fetch("/in")).headers.get("set-cookie")).toMatch(/^sid=1;.*Max-Age=60/);
  expect((await fetch("/file")).headers.get("content-type")).toMatch(/^text\/csv/);
  expect((await (await fetch("/openapi.json")).json()).info.description).toBe("Sells");

  const entry = { cls: Home, lifetime: "transient" };
  const container = new Container().register(entry.cls, entry);
  expect(container.resolve(Home)).not.toBe(container.resolve(Home));
});

test.each([
  [() => GET("/a", cors()), "@GET was given more arguments than it takes, and ignores the rest. For middleware"],
  [() => Route("QUERY", "/a", {}), "@QUERY was given more arguments"],
  [() => Controller("/a", { deps: [] }), "@Controller was given more arguments"],
  [() => Catch(TypeError, RangeError, () => {}), "@Catch was given more arguments"],
  [() => Meta({ a: 1 }, { b: 2 }), "@Meta was given more arguments"],
  [() => Version("1", "2"), "@Version was given more arguments"],
  [() => Endpoint({}, {}), "@Endpoint was given more arguments"],
])("%s gets a warning", async (mistake, message) => {
  expect(await warningsOf(mistake)).toEqual([expect.stringContaining(message)]);
});

test("the options of docs serve generateOpenAPI too", () => {
  expect(generateOpenAPI({ title: "Pets", path: "/help", public: false }, []).info.title).toBe("Pets");
});

test.each([
  [() => Injectable(Home), "Write @Injectable(), or @Injectable([Home])"],
  [() => Controller(Home), "Write @Controller()"],
  [() => bearerJwt({ secret: "s".repeat(32), aud: "api" }), 'not "aud"'],
  [() => basicAuth({ user: {} }), 'not "user"'],
  [() => apiKey({ keys: [], headers: "x-key" }), 'not "headers"'],
  [() => RequestStream({ typo: 1 }), '@RequestStream takes { type, limit }, not "typo"'],
  [() => RequestStream({}, {}), "@RequestStream was given more arguments"],
  [() => sse(async function* () {}), "needs an async iterable"],
  [() => Sapling.resolve(createApp()), "toExpress(app)"],
  [() => listen(Home, { port: 0 }), "Expected an app made by createApp()"],
  [() => createApp({ routes: [health] }).start(), "routes[0]: Expected what route()"],
  [() => createApp({ controllers: [new Home()] }).start(), "controllers[0]: object is not a class"],
  [
    () => createApp({ middleware: [(_request, _response, next) => next()] }).start(),
    "Mount Express's on the Express app",
  ],
])("%s is refused", async (mistake, message) => {
  await expect((async () => mistake())()).rejects.toThrow(message);
});

test("forgotten deps are a start-up error, and `deps: []` says that none are meant", async () => {
  class Service {
    constructor(readonly clock) {}
  }
  @Controller({ deps: [Service] })
  class Uses {
    @GET() index() {}
  }
  const start = (options) =>
    createApp({ controllers: [Uses], container: new Container().register(Service, options) }).start();
  await expect(start()).rejects.toThrow(/Uses\.index.*Service takes arguments but has no deps: Uses -> Service/);
  await expect(start({ deps: [] })).resolves.toBeUndefined();
});

test("a ResponseStatusError that is returned, not thrown, is still its status", async () => {
  const handler = () => new ResponseStatusError(404, "No such pet");
  const { call } = serve({ routes: [route({ method: "GET", response: v.string(), handler })] });
  expect(await call("/")).toMatchObject({ status: 404, body: { detail: "No such pet" } });
});

test("a second Sapling.configure warns when it drops auth", () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  Sapling.configure({ auth: [] });
  Sapling.configure({ prefix: "/api" });
  expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining("no auth"));
});

test("the registry's set serves as an app's controllers", () => {
  expect(createApp({ controllers: registry.getTargets() }).routes).toContainEqual(
    expect.objectContaining({ controller: Home }),
  );
});
