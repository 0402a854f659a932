import { Injectable } from "@di-http/core";
import {
  Catch,
  Controller,
  createApp,
  Endpoint,
  GET,
  ParserError,
  POST,
  Produces,
  RequestBody,
  RequestStream,
  RequestQuery,
  ResponseBody,
  ResponseEntity,
  RouteSchema,
} from "@di-http/http";
import { apiKey, basicAuth, bearerJwt } from "@di-http/http/auth";
import { testFetch } from "@di-http/itty";
import { type } from "arktype";
import superjson from "superjson";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import { contradictionsIn } from "./check.js";
import { answerOf, at, documentOf, jsonOf, ref, single } from "./setup.js";

const Name = v.object({ name: v.string() });
const BINARY = { type: "string", format: "binary" };
const PROBLEM = { "application/problem+json": { schema: ref("Problem") } };
const statusesOf = ({ responses }) => Object.keys(responses).join(" ");

describe("parameters", () => {
  const brief = ({ parameters }) => parameters.map((each) => `${each.in} ${each.name}${each.required ? "" : "?"}`);

  test("come from every part of the request", async () => {
    const { paths } = await documentOf([
      at("GET", "/:id/:plain", {
        params: z.object({ id: z.int().describe("Which one") }),
        query: v.object({ tag: v.array(v.string()), limit: v.optional(v.number(), 20), since: v.optional(v.date()) }),
        headers: type({ "x-trace": "string" }),
        cookies: z.object({ session: z.string().optional() }),
      }),
    ]);
    const operation = paths["/{id}/{plain}"].get;
    expect(brief(operation)).toEqual([
      "path id",
      "path plain",
      "query tag",
      "query limit?",
      "query since?",
      "header x-trace",
      "cookie session?",
    ]);
    expect(operation.parameters.slice(0, 5)).toMatchObject([
      { description: "Which one", schema: { type: "integer" } },
      { schema: { type: "string" } },
      { schema: { type: "array" } },
      { schema: { type: "number", default: 20 } },
      { schema: { type: "string", format: "date-time" } },
    ]);
  });

  test("of a union are required only if every option requires them; those of an intersection add up", async () => {
    const query = v.intersect([
      v.union([v.object({ by: v.literal("id"), id: v.number() }), v.object({ by: v.literal("all") })]),
      Name,
    ]);
    const { operation } = await single({ query });
    expect(brief(operation)).toEqual(["query by", "query id?", "query name"]);
    expect(operation.parameters[0].schema.anyOf.map((option) => option.const)).toEqual(["id", "all"]);
  });

  test("of a record are one exploded object", async () => {
    const { operation } = await single({ query: v.record(v.string(), v.number()) });
    expect(operation.parameters).toMatchObject([
      { explode: true, schema: { additionalProperties: { type: "number" } } },
    ]);
  });

  test("that no header can hold are a warning", async () => {
    expect((await single({ headers: v.object({ filter: Name }) })).warnings).toEqual([
      expect.stringMatching(/POST \/, headers field filter/),
    ]);
  });

  test("with members are deep objects, in a form too", async () => {
    const fields = v.object({ filter: v.nullish(Name), rows: v.array(Name), tag: v.array(v.string()) });
    const { operation, warnings } = await single({ query: fields, body: fields, type: "form" });
    const deep = { style: "deepObject", explode: true };
    expect(operation.parameters).toMatchObject([deep, deep, { name: "tag" }]);
    expect(operation.parameters[2].style).toBeUndefined();
    expect(operation.requestBody.content["application/x-www-form-urlencoded"].encoding).toEqual({
      filter: deep,
      rows: deep,
    });
    expect(warnings).toEqual([]);
  });
});

describe("request bodies", () => {
  test("that are streamed are bytes or parts", async () => {
    @Controller()
    class Videos {
      @POST()
      @RequestStream({ type: "video/*" })
      @RequestStream({ type: "multipart" })
      upload() {}
    }
    const { requestBody, responses } = (await documentOf([Videos])).paths["/"].post;
    expect(requestBody).toEqual({
      required: true,
      content: {
        "video/*": { schema: { type: "string", format: "binary" } },
        "multipart/form-data": { schema: { type: "object" } },
      },
    });
    expect(Object.keys(responses)).toEqual(expect.arrayContaining(["413", "415"]));
  });

  test("take a Set as an array and a Map as an object", async () => {
    const { operation } = await single({ body: z.object({ a: z.set(z.string()), b: z.map(z.string(), z.number()) }) });
    expect(jsonOf(operation.requestBody).properties).toMatchObject({
      a: { type: "array", items: { type: "string" } },
      b: { type: "object", additionalProperties: { type: "number" } },
    });
  });

  test("are listed by media type, with the refusals that they bring", async () => {
    @Controller()
    class Uploads {
      @POST()
      @RequestBody(Name)
      @RequestBody(Name, { type: "form" })
      @RequestBody(v.pipe(v.string(), v.maxLength(9)), { type: "text" })
      @RequestBody(v.instance(Uint8Array), { type: "bytes" })
      @RequestBody(v.array(Name), { type: "text/csv" })
      add() {}
    }
    const { paths, warnings } = await documentOf([Uploads]);
    expect(paths["/"].post.requestBody).toMatchObject({
      required: true,
      content: {
        "application/json": { schema: { required: ["name"] } },
        "application/x-www-form-urlencoded": { schema: { required: ["name"] } },
        "text/plain": { schema: { type: "string", maxLength: 9 } },
        "application/octet-stream": { schema: BINARY },
        "text/csv": { schema: { type: "string", contentSchema: { type: "array" } } },
      },
    });
    for (const status of [400, 413, 415]) expect(paths["/"].post.responses[status].content).toMatchObject(PROBLEM);
    expect(warnings).toEqual([]);
  });

  test.each([
    [
      "valibot",
      v.object({ one: v.pipe(v.file(), v.mimeType(["image/png"]), v.maxSize(9)), many: v.array(v.blob()) }),
      "image/png",
    ],
    ["zod", z.object({ one: z.file().mime("image/png").max(9), many: z.array(z.instanceof(File)) }), "image/png"],
    ["arktype", type({ one: "File", many: "File[]" }), undefined],
  ])("have files as binary, in %s", async (_library, body, contentType) => {
    const { operation, warnings } = await single({ body, type: "multipart" });
    const { schema, encoding } = operation.requestBody.content["multipart/form-data"];
    expect(schema.properties).toEqual({
      one: { ...BINARY, contentMediaType: contentType },
      many: { type: "array", items: BINARY },
    });
    expect(encoding?.one.contentType).toBe(contentType);
    expect(warnings).toEqual([]);
  });

  test.each([v.optional(Name), z.object({}).optional(), type({ a: "string" }).or("undefined")])(
    "may be optional (%#)",
    async (body) => {
      expect((await single({ body })).operation.requestBody.required).toBe(false);
    },
  );
});

describe("responses", () => {
  test.each([
    ["nothing declared", {}, "200 204 default"],
    ["a status", { response: Name, status: 201 }, "201 default"],
    ["a result that may be undefined", { response: v.optional(Name) }, "200 204 default"],
    ["no result, in valibot", { response: v.void() }, "204 default"],
    ["no result, in zod", { response: z.undefined() }, "204 default"],
    ["no result, in arktype", { response: type("undefined") }, "204 default"],
    ["only an error", { response: Name, status: 404 }, "200 204 404 default"],
    ["a query", { response: Name, query: Name }, "200 400 default"],
  ])("for %s", async (_name, options, statuses) => {
    const { operation } = await single(options);
    expect(statusesOf(operation)).toBe(statuses);
    expect(operation.responses[204]?.content).toBeUndefined();
  });

  test.each([
    [{ produces: "text/event-stream" }, "text/event-stream", { type: "string" }],
    [{ produces: "text/html; charset=utf-8", response: v.string() }, "text/html", { type: "string" }],
    [{ produces: "application/pdf" }, "application/pdf", BINARY],
    [{ response: v.blob() }, "application/octet-stream", BINARY],
    [{ produces: "application/hal+json", response: v.number() }, "application/hal+json", { type: "number" }],
  ])("have the media type that the route produces (%#)", async (options, mediaType, schema) => {
    expect((await single(options)).operation.responses[200].content).toEqual({ [mediaType]: { schema } });
  });

  test("of HEAD have no content", async () => {
    const { paths } = await documentOf([at("HEAD", "/", { response: Name })]);
    expect(Object.values(paths["/"].head.responses).map(({ content }) => content)).toEqual([undefined, undefined]);
  });

  test("take descriptions from @RouteSchema, and the enforced schema over the documented one", async () => {
    @Controller()
    class Events {
      @GET()
      @Produces("text/event-stream")
      @RouteSchema({
        summary: "Watch",
        responses: [
          { statusCode: 200, description: "Events", schema: Name },
          { statusCode: 302 },
          { statusCode: 404, description: "Gone" },
          { statusCode: 409, description: "Taken", schema: v.string() },
        ],
      })
      @ResponseBody(v.number(), { status: 409 })
      watch() {}
    }
    expect((await documentOf([Events])).paths["/"].get).toMatchObject({
      summary: "Watch",
      responses: {
        200: {
          description: "Events",
          content: { "text/event-stream": { schema: { contentSchema: { required: ["name"] } } } },
        },
        302: { description: "Found", headers: { Location: {} } },
        404: { description: "Gone", content: PROBLEM },
        409: { description: "Taken", content: { "application/json": { schema: { type: "number" } } } },
      },
    });
  });

  test.each([
    ["superjson", { serializer: superjson }, "json"],
    ["an envelope", { serializers: { "application/json": (data) => JSON.stringify({ ok: true, data }) } }, "data"],
  ])("are wrapped as %s wraps them", async (_name, options, key) => {
    const response = v.object({ at: v.date(), big: v.bigint() });
    const { app, document, operation } = await single(
      { response, handler: () => ({ at: new Date(), big: 1n }) },
      options,
    );
    expect(jsonOf(operation.responses[200]).properties[key].required).toEqual(["at", "big"]);
    const answer = await answerOf(await testFetch(app)("/", { method: "POST" }));
    expect([answer.status, contradictionsIn(document)(operation, answer)]).toEqual([200, []]);
  });

  test("have no schema, and a warning, under a serializer that rewrites them", async () => {
    const serializer = { stringify: (value) => JSON.stringify(value).toUpperCase(), parse: JSON.parse };
    const { operation, warnings } = await single({ response: Name }, { serializer });
    expect([jsonOf(operation.responses[200]), warnings]).toEqual([{}, [expect.stringContaining("serializer")]]);
  });
});

describe("error handlers", () => {
  test("that say nothing of their answers may give any body, for the errors that they take", async () => {
    const types = async (handler) => {
      const { responses } = (await single({ query: Name, response: Name, catch: [handler] })).operation;
      return [400, "default"].map((status) => "*/*" in responses[status].content);
    };
    expect(await types(() => "oops")).toEqual([true, true]);
    expect(await types([ParserError, () => "oops"])).toEqual([true, true]);
    expect(await types([RangeError, () => "oops"])).toEqual([false, true]);
  });

  test("with @RouteSchema replace the pipeline's answers", async () => {
    const Errors = v.object({ errors: v.array(v.string()) });
    @RouteSchema({ responses: [401, 422].map((statusCode) => ({ statusCode, schema: Errors })) })
    @Injectable()
    class Format {
      handle(error) {
        return ResponseEntity.status(422).body({ errors: [error.message] });
      }
    }
    @Controller()
    @Catch(Format)
    class Search {
      @GET() @RequestQuery(Name) @ResponseBody(Name) find() {}
    }
    const app = createApp({ controllers: [Search] });
    const { document, paths } = await documentOf(app);
    expect(statusesOf(paths["/"].get)).toBe("200 422 default");
    const answer = await answerOf(await testFetch(app)("/"));
    expect([answer.status, contradictionsIn(document)(paths["/"].get, answer)]).toEqual([422, []]);
  });
});

describe("security", () => {
  const routes = [
    at("GET", "/closed"),
    at("GET", "/open", { public: true }),
    at("GET", "/staff", { roles: ["admin", "editor"] }),
  ];

  test("follows the app's auth, @Public and @Roles", async () => {
    const { document, paths } = await documentOf(createApp({ routes, auth: [bearerJwt({ secret: "s".repeat(32) })] }));
    expect(document.components.securitySchemes).toMatchObject({ bearerAuth: { type: "http", scheme: "bearer" } });
    expect(Object.values(paths).map(({ get }) => [get.security, statusesOf(get)])).toEqual([
      [[{ bearerAuth: [] }], "200 204 401 default"],
      [[{}, { bearerAuth: [] }], "200 204 default"],
      [[{ bearerAuth: ["admin"] }, { bearerAuth: ["editor"] }], "200 204 401 403 default"],
    ]);
    expect(paths["/closed"].get.responses[401].headers).toHaveProperty("WWW-Authenticate");
  });

  test("a policy adds a 403, with or without auth", async () => {
    const routes = [at("GET", "/mine", { authorize: () => true })];
    const { paths } = await documentOf(createApp({ routes }));
    expect(statusesOf(paths["/mine"].get)).toBe("200 204 403 default");
  });

  test("has a scheme for each authenticator, and no secret", async () => {
    const auth = [
      basicAuth({ users: { ada: "hunter2" } }),
      apiKey({ keys: { hunter2: {} } }),
      apiKey({ header: "x-other", keys: { hunter2: {} } }),
      () => undefined,
    ];
    const { document, warnings } = await documentOf(createApp({ routes, auth }));
    expect(Object.keys(document.components.securitySchemes)).toEqual([
      "basicAuth",
      "apiKeyAuth",
      "apiKeyAuth2",
      "bearerAuth",
    ]);
    expect(JSON.stringify(document)).not.toContain("hunter2");
    expect(warnings).toEqual([expect.stringContaining("auth[3] has no securityScheme")]);
  });
});

test("@Endpoint's fields are laid over the generated ones", async () => {
  @Controller()
  class Search {
    @POST("/{/:id}")
    @RequestQuery(Name)
    @RequestBody(Name)
    @ResponseBody(Name)
    @Endpoint({
      summary: "Find",
      deprecated: true,
      tags: ["search"],
      "x-cost": 3,
      parameters: [
        { name: "name", in: "query", description: "Whose" },
        { name: "id", in: "path", description: "Which" },
        { name: "x-extra", in: "header" },
      ],
      requestBody: { description: "What" },
      responses: { 200: { description: "Found" }, 429: { description: "Slow down" } },
    })
    find() {}
  }
  const { paths } = await documentOf([Search]);
  expect(paths["/{id}"].post).toMatchObject({
    summary: "Find",
    deprecated: true,
    tags: ["search"],
    "x-cost": 3,
    parameters: [{ description: "Which" }, { description: "Whose", required: true }, { name: "x-extra" }],
    requestBody: { description: "What", content: { "application/json": {} } },
    responses: { 200: { description: "Found", content: { "application/json": {} } }, 429: { content: PROBLEM } },
  });
  expect(paths["/"].post.parameters).toHaveLength(2);
});
