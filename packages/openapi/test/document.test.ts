import {
  Controller,
  ControllerSchema,
  createApp,
  Endpoint,
  GET,
  health,
  Hidden,
  lazyControllers,
  Version,
} from "@di-http/http";
import { json, testFetch, TypedRouter } from "@di-http/itty";
import { generateOpenAPI, loadOpenAPI } from "@di-http/openapi";
import * as v from "valibot";
import { describe, expect, test, vi } from "vitest";
import { at, documentOf } from "./setup.js";

const table = ({ paths }) =>
  Object.entries(paths).flatMap(([path, item]) =>
    Object.entries(item).map(([method, { operationId }]) => `${method} ${path} ${operationId}`),
  );
const constructed = vi.fn();

@Controller("/pets")
@ControllerSchema({ title: "Pets", description: "All of them" })
class Pets {
  constructor() {
    constructed();
  }
  @GET() list() {}
  @GET("/secret") @Hidden() secret() {}
}

describe("the source", () => {
  test("is the registry by default, and nothing is constructed", () => {
    const document = generateOpenAPI({
      title: "Zoo",
      version: "2",
      description: "Animals",
      servers: ["/a", { url: "/b" }],
      onWarning() {},
    });
    expect(document).toMatchObject({
      openapi: "3.1.0",
      info: { title: "Zoo", version: "2", description: "Animals" },
      servers: [{ url: "/a" }, { url: "/b" }],
    });
    expect(document.tags).toContainEqual({ name: "Pets", description: "All of them" });
    expect(table(document).filter((line) => line.includes("/pets"))).toEqual(["get /pets getPets"]);
    expect(constructed).not.toHaveBeenCalled();
  });

  test("may be an app, with its prefix and versions", async () => {
    @Controller("/things")
    class Things {
      @GET() @Version(">=2") list() {}
      @GET("/:id") @Version("*") @Endpoint({ operationId: "read" }) read() {}
    }
    const { document } = await documentOf(
      createApp({ prefix: "/api", versions: [1, 2], controllers: [Things], routes: [health()] }),
    );
    expect(table(document)).toEqual([
      "get /api/v1/things/{id} readV1",
      "get /api/v2/things getV2Things",
      "get /api/v2/things/{id} readV2",
    ]);
    expect(document.tags).toEqual([{ name: "things" }]);
    expect((await documentOf([Things])).warnings[0]).toMatch(/Things.list .* Pass the app/);
  });

  test("with lazy controllers needs loadOpenAPI, whose document is the same once they have loaded", async () => {
    const app = createApp({ controllers: [lazyControllers("/later", async () => Pets)], routes: [at("GET", "/now")] });
    const { document, warnings } = await documentOf(app);
    expect([table(document), warnings]).toEqual([
      ["get /now getNow"],
      [expect.stringMatching(/\/later .* loadOpenAPI/)],
    ]);
    const whole = await loadOpenAPI({}, app);
    expect(table(whole)).toEqual(["get /later/pets getLaterPets", "get /now getNow"]);
    expect(constructed).not.toHaveBeenCalled();
    await testFetch(app)("/later/pets");
    expect(JSON.stringify(generateOpenAPI({}, app))).toBe(JSON.stringify(whole));
  });

  test("may be empty, or hold only middleware", () => {
    expect(generateOpenAPI({}, []).paths).toEqual({});
    expect(generateOpenAPI({}, [at("USE", "/a")]).paths).toEqual({});
  });

  test("of the wrong kind is an error that says so", () => {
    expect(() => generateOpenAPI(createApp())).toThrow("generateOpenAPI({}, app)");
    expect(() => generateOpenAPI({}, {})).toThrow("is an app, the registry, or an array");
    expect(() => generateOpenAPI({}, [undefined])).toThrow("Entry 0");
  });
});

describe("paths", () => {
  test.each([
    ["/a/{id}", ["get /a/{id} getAById"]],
    ["/a{/:id}", ["get /a getA", "get /a/{id} getAById"]],
    ["/a/:name.:ext", ["get /a/{name}.{ext} getAByNameByExt"]],
    ["/a/*rest", ["get /a/{rest} getAByRest"]],
    ["/a/*", ["get /a getA", "get /a/{wildcard} getAByWildcard"]],
    ["/café", ["get /caf%C3%A9 getCafé"]],
  ])("%s", async (path, lines) => {
    expect(table(await documentOf([at("GET", path)]))).toEqual(lines);
  });

  test("ALL and optional parts yield to the route that the server picks, even a hidden one", async () => {
    const docs = (summary) => ({ docs: { summary } });
    const { paths, warnings } = await documentOf([
      at("ALL", "/a", docs("all")),
      at("GET", "/a", docs("get")),
      at("PUT", "/a", { hidden: true }),
      at("GET", "/b{/:id}", docs("optional")),
      at("GET", "/b", docs("exact")),
    ]);
    expect(Object.entries(paths["/a"]).map(([method, { summary }]) => `${method} ${summary}`)).toEqual([
      "get get",
      "post all",
      "delete all",
      "patch all",
    ]);
    expect([paths["/b"].get.summary, warnings]).toEqual(["exact", []]);
  });

  test("that differ only in their parameters' names are one template", async () => {
    const { paths } = await documentOf([
      at("DELETE", "/a/:id", { params: v.object({ id: v.number() }) }),
      at("GET", "/a/:slug"),
    ]);
    expect(Object.keys(paths)).toEqual(["/a/{slug}"]);
    expect(paths["/a/{slug}"].delete.parameters).toMatchObject([{ name: "slug", schema: { type: "number" } }]);
  });

  test.each([
    [at("GET", /^\/a+$/), /RegExp/],
    [at("PURGE", "/b"), /no PURGE method/],
    [at("GET", "/a/:other"), /same method and path/],
    [at("GET", "/a/*rest"), /rest is left out/],
    [at("GET", "/a/:id?"), /has a "\?"/],
  ])("that cannot be listed are a warning, unless hidden (%#)", async (route, reason) => {
    const { document, warnings } = await documentOf([at("GET", "/a/:id"), route]);
    expect([table(document), warnings]).toEqual([["get /a/{id} getAById"], [expect.stringMatching(reason)]]);
    expect((await documentOf([at("GET", "/a/:id"), { ...route, hidden: true }])).warnings).toEqual([]);
  });
});

test("operation ids are unique, and those that were given come first", async () => {
  const given = () => ({ docs: { operationId: "getAB" } });
  const { document, warnings } = await documentOf([
    at("GET", "/a-b"),
    at("GET", "/a/b"),
    at("GET", "/y", given()),
    at("GET", "/z", given()),
  ]);
  expect(table(document)).toEqual(["get /a-b getAB3", "get /a/b getAB4", "get /y getAB", "get /z getAB2"]);
  expect(warnings).toEqual([expect.stringMatching(/GET \/z: .*"getAB" is taken/)]);
});

test("the bytes depend neither on the order of the routes nor on an earlier transform", () => {
  const Item = (field) => v.pipe(v.object({ [field]: v.string() }), v.title("Item"));
  const routes = [
    at("GET", "/a", { response: Item("a"), docs: { tags: ["x"] } }),
    at("PUT", "/a", { body: Item("b") }),
    at("GET", "/b", { response: Item("c") }),
  ];
  const first = JSON.stringify(generateOpenAPI({}, routes));
  const changed = generateOpenAPI({ transform: ({ paths }) => void paths["/a"].get.tags.push("y") }, routes);
  expect(changed.paths["/a"].get.tags).toEqual(["x", "y"]);
  expect(generateOpenAPI({ transform: (document) => ({ ...document, "x-logo": 1 }) }, routes)["x-logo"]).toBe(1);
  expect(JSON.stringify(generateOpenAPI({}, routes.toReversed()))).toBe(first);
});

test("TypedRouter endpoints are listed at their router's paths, outside the app's prefix and auth", async () => {
  const router = TypedRouter({ base: "/base" });
  const handler = () => json({});
  @Controller()
  class Typed {
    @Endpoint({ summary: "Echo", responses: { 201: { description: "Made" } } }) static echo = router.post(
      "/echo",
      handler,
    );
    @Endpoint() static upload = router.put("/files/:path+", handler, { multipart: true });
    @Endpoint() static read = router.get("/items/:id?", handler);
  }
  const { document, paths } = await documentOf(
    createApp({ controllers: [Typed], prefix: "/api", auth: [() => undefined] }),
  );
  expect(Object.keys(paths)).toEqual(["/base/echo", "/base/files/{path}", "/base/items", "/base/items/{id}"]);
  const { summary, responses, security } = paths["/base/echo"].post;
  expect([summary, security, responses[201]]).toEqual(["Echo", undefined, { description: "Made" }]);
  expect(responses[415].content["application/json"].schema.required).toEqual(["error"]);
  expect(Object.keys(document.paths["/base/files/{path}"].put.requestBody.content)).toEqual(["multipart/form-data"]);
});
