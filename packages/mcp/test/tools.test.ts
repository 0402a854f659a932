import { request as httpRequest } from "node:http";
import { listen, toExpress } from "@di-http/express";
import {
  contextOf,
  Controller,
  createApp,
  csrf,
  defineModule,
  GET,
  lazyControllers,
  LOGGER,
  RedirectView,
  ResponseStatusError,
  route,
  sse,
  Version,
} from "@di-http/http";
import { toFetch } from "@di-http/itty";
import { mcp, Tool } from "@di-http/mcp";
import { type } from "arktype";
import express from "express";
import superjson from "superjson";
import * as v from "valibot";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import * as z from "zod";
import * as mini from "zod/mini";
import * as z3 from "zod/v3";
import { connectClient, ERAS, message } from "./client.js";

const URL_OF_MCP = "http://localhost/mcp";
const tool = (name, options) =>
  route({ method: "GET", path: `/${name}`, meta: { mcp: { name, description: name } }, ...options });

function serve({ modules = [], ...options }, settings = {}) {
  const app = createApp({ ...options, modules: [...modules, mcp({ name: "test", version: "1", ...settings })] });
  app.container.registerValue(LOGGER, { info() {}, error() {} });
  const handler = toFetch(app);
  const fetch = (url, init) => handler(new Request(url, init));
  return {
    app,
    fetch,
    post: (...args) => fetch(URL_OF_MCP, message(...args)),
    connect: (more = {}) => connectClient(URL_OF_MCP, { fetch, ...more }),
  };
}

describe("arguments", () => {
  const zodTree = (z) => {
    const Tree = z.object({ at: z.date(), size: z.bigint(), children: z.array(z.lazy(() => Tree)) });
    return Tree;
  };
  const TREES = {
    valibot: zodTree(v),
    zod: zodTree(z),
    "zod/mini": zodTree(mini),
    "zod 3": zodTree(z3),
    arktype: type.module({ Tree: { at: "Date", size: "bigint", children: "Tree[]" } }).Tree,
  };
  const leaf = { at: "2031-02-03T04:05:06.000Z", size: "9007199254740993", children: [] };
  const tree = { ...leaf, children: [leaf] };
  const reversed = {
    stringify: (value) => superjson.stringify(value).split("").reverse().join(""),
    parse: (text) => superjson.parse(text.split("").reverse().join("")),
  };

  describe.each(Object.entries({ JSON: undefined, superjson, "no JSON": reversed }))("under %s", (_, serializer) => {
    test.each(Object.keys(TREES))("dates, bigints and recursion go both ways as plain JSON with %s", async (name) => {
      const handler = vi.fn(({ body }) => body);
      const routes = [tool("echo", { method: "POST", body: TREES[name], response: TREES[name], handler })];
      await using agent = await serve({ routes, serializer }).connect();
      expect(await agent.call("echo", { body: tree })).toEqual({ data: tree });
      expect(handler.mock.calls[0][0].body.children[0]).toMatchObject({
        at: new Date(leaf.at),
        size: BigInt(leaf.size),
      });
      const [{ inputSchema }] = await agent.tools();
      const references = [...JSON.stringify(inputSchema).matchAll(/"\$ref":"(.*?)"/g)].map(([, target]) => target);
      expect(references.length).toBeGreaterThan(0);
      expect(new Set(references)).toEqual(new Set(Object.keys(inputSchema.$defs).map((key) => `#/$defs/${key}`)));
    });
  });

  test("are described by part, also for a hidden route, and an optional part of the path is optional", async () => {
    const query = v.object({ page: v.optional(v.pipe(v.number(), v.description("From 1."))) });
    const routes = [tool("list", { path: "/a/:b{/:c}", query, hidden: true, handler: ({ params }) => params })];
    await using agent = await serve({ routes }).connect();
    const text = { type: "string" };
    expect(await agent.tools()).toEqual([
      {
        name: "list",
        description: "list",
        annotations: { readOnlyHint: true },
        inputSchema: {
          type: "object",
          properties: {
            params: { type: "object", properties: { b: text, c: text }, required: ["b"] },
            query: { type: "object", properties: { page: { type: "number", description: "From 1." } }, required: [] },
          },
          required: ["params"],
          additionalProperties: false,
        },
      },
    ]);
    expect(await agent.call("list", { params: { b: 0 } })).toEqual({ data: { b: "0" } });
    expect(await agent.call("list", { params: { b: "x", c: "y" } })).toEqual({ data: { b: "x", c: "y" } });
  });

  test("fill a wildcard, a nested query, a form and a text body", async () => {
    const query = v.object({ where: v.object({ ids: v.array(v.number()) }), none: v.nullable(v.string()) });
    const routes = [
      tool("file", { path: "/files/*", query, handler: (request) => [request.params[0], request.query] }),
      tool("form", { method: "POST", type: "form", body: v.object({ n: v.number() }), handler: ({ body }) => body }),
      tool("text", { method: "PUT", type: "text", body: v.string(), handler: ({ body }) => [body] }),
    ];
    await using agent = await serve({ routes }).connect();
    const given = { where: { ids: [] }, none: null };
    expect((await agent.call("file", { params: { wildcard: "a/b c" }, query: given })).data).toEqual([
      ["a", "b c"],
      given,
    ]);
    expect((await agent.call("file", { params: { wildcard: "a/../../mcp" } })).error).toMatch('".."');
    expect((await agent.call("form", { body: { n: 1 } })).data).toEqual({ n: 1 });
    expect((await agent.call("text", { body: "é" })).data).toEqual(["é"]);
  });

  test("that are misplaced, and an unknown tool, are errors that say so", async () => {
    await using agent = await serve({ routes: [tool("a", { handler: () => 1 })] }).connect();
    expect((await agent.call("a", { id: 1 })).error).toBe('The tool a takes { params, query, body }, not "id".');
    expect((await agent.call("a", { query: "x=1" })).error).toBe("query must be an object.");
    await expect(agent.call("constructor")).rejects.toThrow('There is no tool "constructor".');
  });

  test("are held to the route's own limit, which may be above the app's", async () => {
    const post = { method: "POST", body: v.string(), handler: ({ body }) => body.length };
    const routes = [tool("small", post), tool("large", { ...post, limit: 100_000 })];
    const { connect, post: send } = serve({ routes, limits: { body: 100 } });
    await using agent = await connect();
    expect((await agent.call("small", { body: "x".repeat(200) })).error.status).toBe(413);
    expect((await agent.call("large", { body: "x".repeat(90_000) })).data).toBe(90_000);
    expect((await send("tools/call", { name: "large", arguments: { body: "x".repeat(200_000) } })).status).toBe(413);
  });
});

test("each kind of answer becomes a result, and a stream that nothing declared is cancelled", async () => {
  const cancel = vi.fn();
  const answers = {
    list: () => [1],
    web: () => Response.json({ a: 1 }),
    moved: () => RedirectView.redirect("/there"),
    crash: () => Promise.reject(new Error("a secret")),
    bytes: () => new ReadableStream({ cancel }),
    events: () => sse(new ReadableStream()),
  };
  const routes = Object.entries(answers).map(([name, handler]) => tool(name, { handler }));
  await using agent = await serve({ routes }).connect({ era: "legacy" });
  expect(await Promise.all(Object.keys(answers).map((name) => agent.call(name)))).toEqual([
    { data: [1] },
    { data: { a: 1 } },
    { data: "The route answered 302, with the location /there." },
    { error: { status: 500, title: "Internal Server Error", detail: expect.not.stringContaining("secret") } },
    { error: "The route answered 200 with application/octet-stream, but a tool gives only JSON or text." },
    { error: "The route answered 200 with text/event-stream, but a tool gives only JSON or text." },
  ]);
  expect(cancel).toHaveBeenCalled();
});

describe("access", () => {
  const authenticate = ({ headers }) => headers.authorization === "Bearer ada" && { roles: ["staff"] };
  const auth = [{ authenticate, challenge: 'Bearer resource_metadata="https://example.com/meta"' }];
  const refuse = () => Promise.reject(new ResponseStatusError(401, "Wrong password."));
  const routes = [
    tool("open", { public: true, handler: () => 1 }),
    tool("login", { public: true, handler: refuse }),
    tool("closed", { handler: () => 2 }),
  ];

  test.each(ERAS)("a %s client with no token sees and calls the public tools alone", async (era) => {
    await using agent = await serve({ routes, auth }).connect({ era });
    expect(await agent.names()).toEqual(["login", "open"]);
    expect(await agent.call("open")).toEqual({ data: 1 });
    expect((await agent.call("login")).error.detail).toBe("Wrong password.");
    await expect(agent.call("closed")).rejects.toThrow("This needs credentials.");
  });

  test("any other call, and a refused token, get the app's challenge", async () => {
    const { post } = serve({ routes, auth });
    const [missing, refused] = [
      await post("tools/call", { name: "closed" }),
      await post("tools/list", {}, { authorization: "Bearer old" }),
    ];
    expect([missing.status, missing.headers.get("www-authenticate")]).toEqual([401, auth[0].challenge]);
    expect([refused.status, refused.headers.get("www-authenticate")]).toEqual([
      401,
      'Bearer error="invalid_token", resource_metadata="https://example.com/meta"',
    ]);
  });

  test("a module's roles hide and guard its tools, whatever the route asks for", async () => {
    const inner = [tool("wipe", { roles: ["staff"], handler: () => 3 })];
    const modules = [defineModule({ name: "admin", roles: ["admin"], routes: inner })];
    await using agent = await serve({ routes, modules, auth }).connect({ headers: { authorization: "Bearer ada" } });
    expect(await agent.names()).toEqual(["closed", "login", "open"]);
    expect((await agent.call("wipe")).error.status).toBe(403);
  });

  test.each([
    ["http://localhost:3000", "http://localhost:3000", 200],
    ["http://127.0.0.1:3000", "http://127.0.0.1:3000", 200],
    ["http://api.example", "https://api.example", 200],
    ["https://api.example", "https://app.example", 200],
    ["http://rebound.example:3000", "http://rebound.example:3000", 403],
    ["http://localhost:3000", "http://localhost:4000", 403],
    ["https://api.example", "https://app.example.evil.example", 403],
    ["https://api.example", "null", 403],
  ])("at %s, a page of %s gets %i", async (server, origin, status) => {
    const { fetch } = serve({ routes }, { origin: "https://app.example" });
    expect((await fetch(`${server}/mcp`, message("tools/list", {}, { origin }))).status).toBe(status);
  });

  test("the app's csrf judges a call as it would the request", async () => {
    const origin = "https://app.example";
    const save = tool("save", { method: "POST", use: [csrf()], handler: () => 1 });
    const { connect } = serve({ routes: [save] }, { origin });
    await using page = await connect({ headers: { origin } });
    await using program = await connect();
    expect((await page.call("save")).error.status).toBe(403);
    expect(await program.call("save")).toEqual({ data: 1 });
  });
});

describe("in an app", () => {
  test("the last version of a route is the tool, and a lazy controller's tools are listed and load it", async () => {
    @Controller({ prefix: "/a" })
    class Versioned {
      @GET() @Version("1 - 2") @Tool({ description: "a" }) where({ path }) {
        return path;
      }
    }
    @Controller()
    class Lazy {
      @GET("/:id") @Tool({ description: "b" }) late({ path }) {
        return path;
      }
      @GET("/secret") secret() {}
    }
    const controllers = [Versioned, lazyControllers("/lazy", async () => Lazy)];
    const { fetch } = serve({ controllers, versions: [1, 2, 3], prefix: "/api" }, { path: "agents/" });
    await using agent = await connectClient("http://localhost/api/agents", { fetch });
    expect(await agent.names()).toEqual(["late", "where"]);
    expect(await agent.call("where")).toEqual({ data: "/api/v2/a" });
    expect((await agent.call("late", { params: { id: "secret" } })).error.status).toBe(404);
    expect(await agent.call("late", { params: { id: 1 } })).toEqual({ data: "/api/lazy/1" });
  });

  test("a call has its route's deadline, not the endpoint's", async () => {
    const routes = [
      tool("stuck", { handler: () => new Promise(() => {}) }),
      tool("slow", { timeout: 60_000, handler: () => new Promise((resolve) => setTimeout(resolve, 60, 1)) }),
    ];
    await using agent = await serve({ routes, timeout: 20 }).connect();
    expect((await agent.call("stuck")).error.status).toBe(503);
    expect(await agent.call("slow")).toEqual({ data: 1 });
  });

  test("a client that leaves aborts the route's signal, and the route's run still ends", async () => {
    const seen = [];
    const handler = (request) => {
      const run = contextOf(request);
      seen.push("began");
      run.onEnd(() => seen.push("ended"));
      return new Promise((resolve) => run.signal.addEventListener("abort", () => resolve(seen.push("aborted"))));
    };
    const { url, close } = await listen(serve({ routes: [tool("wait", { handler })] }).app, { port: 0 });
    onTestFinished(() => close());
    const { body, ...head } = message("tools/call", { name: "wait" });
    const sent = httpRequest(`${url}/mcp`, head)
      .on("error", () => {})
      .end(body);
    await vi.waitUntil(() => seen.length, 10_000);
    sent.destroy();
    await vi.waitFor(() => expect(seen).toEqual(["began", "aborted", "ended"]), 10_000);
  });

  test("it works mounted in Express, behind express.json() and beside a route that needs Express", async () => {
    @Controller({ prefix: "/raw" })
    class Raw {
      @GET() send(_request, response) {
        response.end();
      }
    }
    const handler = (request) => [contextOf(request).url.pathname, request.headers["x-tenant"]];
    const modules = [mcp({ name: "test", version: "1" })];
    const app = createApp({ controllers: [Raw], routes: [tool("where", { handler })], modules });
    const server = express().use(express.json()).use("/in", toExpress(app)).listen(0, "127.0.0.1");
    onTestFinished(() => void server.close());
    await new Promise((resolve) => server.on("listening", resolve));
    const url = `http://127.0.0.1:${server.address().port}/in/mcp`;
    await using agent = await connectClient(url, { headers: { "x-tenant": "acme" } });
    expect(await agent.call("where")).toEqual({ data: ["/in/where", "acme"] });
  });
});
