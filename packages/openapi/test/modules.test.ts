import { Injectable } from "@di-http/core";
import { Controller, ControllerSchema, createApp, defineModule, GET, ResponseEntity, RouteSchema } from "@di-http/http";
import { apiKey } from "@di-http/http/auth";
import { testFetch } from "@di-http/itty";
import { docs, generateOpenAPI } from "@di-http/openapi";
import * as v from "valibot";
import { expect, test } from "vitest";
import { at, documentOf, jsonOf, single } from "./setup.js";

const ROLES = ["a", "b", "c", "d"];
/** Every set of those roles. A caller's key is its roles, joined. */
const CALLERS = Array.from({ length: 16 }, (_, bits) => ROLES.filter((_role, index) => bits & (1 << index)));
const keyOf = (roles: string[]) => `key-${roles.join("")}`;
const auth = [apiKey({ keys: CALLERS.map((roles) => ({ key: keyOf(roles), id: "caller", roles })) })];

async function inModule(options, route = {}, appOptions = {}) {
  const module = defineModule({ name: "billing", routes: [at("GET", "/invoices/:id", route)], ...options });
  const app = createApp({ modules: [module], ...appOptions });
  const { paths, warnings } = await documentOf(app);
  expect(warnings).toEqual([]);
  const [[path, { get: operation }]] = Object.entries(paths);
  return { app, path, operation };
}

test.each([v.object, v.strictObject])(
  "a prefix's parameter is documented though the schema lacks it",
  async (object) => {
    const { path, operation } = await inModule({ prefix: "/orgs/:orgId" }, { params: object({ id: v.number() }) });
    expect(path).toBe("/orgs/{orgId}/invoices/{id}");
    expect(operation.parameters).toEqual([
      { name: "orgId", in: "path", required: true, schema: { type: "string" } },
      { name: "id", in: "path", required: true, schema: { type: "number" } },
    ]);
  },
);

test.each([
  [
    ["a", "b"],
    ["c", "d"],
    [
      ["a", "c"],
      ["a", "d"],
      ["b", "c"],
      ["b", "d"],
    ],
    "the role a or b, and the role c or d",
  ],
  [["a", "b"], ["b", "c"], [["a", "c"], ["b"]], "the role a or b, and the role b or c"],
  [["a"], ["a"], [["a"]], "the role a"],
  [["a"], undefined, [["a"]], "the role a"],
  [[], ["b"], [["b"]], "the role b"],
])("a module's roles %j around a route's %j are documented as they are enforced", async (outer, roles, sets, words) => {
  const { app, operation } = await inModule({ roles: outer }, { roles }, { auth });
  expect(operation.security).toEqual(sets.map((set) => ({ apiKeyAuth: set })));
  expect(operation.responses[403].description).toBe(`The caller needs ${words}`);
  for (const held of CALLERS) {
    const { status } = await testFetch(app)("/invoices/1", { headers: { "x-api-key": keyOf(held) } });
    expect(status, held.join()).toBe(sets.some((set) => set.every((role) => held.includes(role))) ? 204 : 403);
  }
});

test("a module's policy gives a 403, and its error handler the format of errors", async () => {
  const Refusal = v.object({ reason: v.string() });
  @Injectable()
  @RouteSchema({ responses: [{ statusCode: 403, schema: Refusal }] })
  class Format {
    handle = () => ResponseEntity.status(403).body({ reason: "no" });
  }
  const plain = await inModule({ authorize: [() => false] });
  expect(plain.operation.responses[403].description).toBe("The request is not allowed");
  const { operation } = await inModule({ authorize: [() => false], catch: [Format] });
  expect(jsonOf(operation.responses[403]).required).toEqual(["reason"]);
});

test.each([
  [undefined, undefined, undefined],
  [500, undefined, "The request took longer than 500 ms"],
  [500, 20, "The request took longer than 20 ms"],
  [undefined, 20, "The request took longer than 20 ms"],
  [500, Infinity, undefined],
])("with an app's timeout of %s and a route's of %s, the 503 is: %s", async (outer, timeout, description) => {
  const { operation } = await single({ timeout }, { timeout: outer });
  expect(operation.responses[503]?.description).toBe(description);
});

test("the tag is a controller's title, or else the innermost module's name", async () => {
  @Controller("/titled")
  @ControllerSchema({ title: "Titled" })
  class Titled {
    @GET() read() {}
  }
  const inner = defineModule({ name: "billing", controllers: [Titled], routes: [at("GET", "/invoices")] });
  const outer = defineModule({ name: "orgs", prefix: "/o/:id", modules: [inner], routes: [at("GET", "/members")] });
  const { paths } = await documentOf(createApp({ modules: [outer], routes: [at("GET", "/home")] }));
  expect(Object.values(paths).flatMap(({ get }) => get.tags)).toEqual(["home", "billing", "orgs", "Titled"]);
});

test.each([undefined, "/api"])("docs() in a module finds its document, under the app's prefix %s", async (prefix) => {
  const module = defineModule({ name: "tools", prefix: "/tools/:team", routes: [docs()] });
  const fetch = testFetch(createApp({ prefix, modules: [module], routes: [at("GET", "/home")] }));
  const base = `http://localhost${prefix ?? ""}`;
  const page = `${base}/tools/red/docs`;
  const html = await (await fetch(page)).text();
  const linkOf = (name: string) => new URL(new RegExp(`${name}="([^"]*)"`).exec(html)![1], page).href;
  expect(linkOf("data-document")).toBe(`${base}/tools/red/openapi.json`);
  expect(linkOf("data-root")).toBe("http://localhost/");
  for (const [, link] of html.matchAll(/(?:src|href)="((?!data:)[^"]+)"/g))
    expect((await fetch(new URL(link, page).href)).status, link).toBe(200);
});

test("an auth that is no list is named as the cause", () => {
  const app = createApp({ routes: [at("GET", "/")], auth: auth[0] as never });
  expect(() => generateOpenAPI({}, app)).toThrow("auth must be a list");
});
