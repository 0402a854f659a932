import { createClient } from "@di-http/contract";
import * as v from "valibot";
import { beforeAll, describe, expect, test } from "vitest";
import { plainServer, sending } from "../../contract/test/plain-server.js";
import { serve } from "../../contract/test/serve.js";
import { project } from "./project.js";

const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
const string = { type: "string" };
const int64 = { type: "integer", format: "int64" };
const time = { type: "string", format: "date-time" };
const file = { type: "string", format: "binary" };
const list = (items: object) => ({ type: "array", items });
const object = (properties: object) => ({ type: "object", properties });
const content = (type: string, schema?: object, encoding?: object) => ({ content: { [type]: { schema, encoding } } });
const answering = (type: string, schema?: object) => ({ responses: { 200: content(type, schema) } });
const JSON_TYPE = "application/json";
const LONG = "1234567890123456789";

const COLOURS = ["blue", "a,b"];
const RGB = { R: 100, G: 200 };
/** A parameter's place, style and `explode`, a value, and what OpenAPI's table makes of it. */
const STYLES = [
  ["query", "form", true, COLOURS, "?c=blue&c=a%2Cb"],
  ["query", "form", false, COLOURS, "?c=blue,a%2Cb"],
  ["query", "form", false, RGB, "?c=R,100,G,200"],
  ["query", "form", false, [], ""],
  ["query", "spaceDelimited", false, COLOURS, "?c=blue%20a%2Cb"],
  ["query", "pipeDelimited", undefined, RGB, "?c=R%7C100%7CG%7C200"],
  ["query", "deepObject", true, RGB, "?c%5BR%5D=100&c%5BG%5D=200"],
  ["path", "simple", false, COLOURS, "/blue,a%2Cb"],
  ["path", "simple", true, RGB, "/R=100,G=200"],
  ["path", "label", false, "blue", "/.blue"],
  ["path", "label", true, COLOURS, "/.blue.a%2Cb"],
  ["path", "label", true, RGB, "/.R=100.G=200"],
  ["path", "matrix", false, 5, "/;c=5"],
  ["path", "matrix", false, RGB, "/;c=R,100,G,200"],
  ["path", "matrix", true, COLOURS, "/;c=blue;c=a%2Cb"],
  ["path", "matrix", true, RGB, "/;R=100;G=200"],
  ["header", "simple", false, ["a", "b"], "a,b"],
  ["header", "simple", true, RGB, "R=100,G=200"],
] as const;

const schemaOf = (value: unknown) =>
  Array.isArray(value) ? list(string) : value === RGB ? object({ R: int64, G: int64 }) : { type: typeof value };

const Message = object({
  Body: string,
  note: { ...string, nullable: true },
  tags: list(string),
  meta: object({ id: int64 }),
  deep: object({ tags: list(string), rows: list(object({ n: int64 })) }),
});

/** By name, which is the path too. */
const OPERATIONS = {
  search: {
    parameters: [
      ...["Body", "note", "tags"].map((name) => ({ name, in: "query", schema: Message.properties[name] })),
      { name: "id", in: "query", schema: int64 },
      { name: "url", in: "query", allowReserved: true, schema: string },
      { name: "where", in: "query", ...content(JSON_TYPE, object({})) },
    ],
  },
  form: {
    requestBody: content("application/x-www-form-urlencoded", Message, {
      deep: { style: "deepObject", explode: true },
    }),
  },
  upload: {
    requestBody: content(
      "multipart/form-data",
      object({ ...Message.properties, rows: list(object({ id: int64 })), whole: list(string), photo: file }),
      { whole: { contentType: JSON_TYPE }, photo: { contentType: "image/png, image/jpeg" } },
    ),
  },
  versioned: {
    requestBody: content("application/json; version=2; charset=utf-8", object({})),
    responses: { 200: { content: { "application/xml": {}, "application/json; version=2": { schema: object({}) } } } },
  },
  related: { requestBody: content("multipart/related") },
  text: answering("*/*", string),
  count: answering("*/*", int64),
  when: answering("*/*", time),
  record: { requestBody: content(JSON_TYPE, ref("Record")), ...answering(JSON_TYPE, ref("Record")) },
  events: answering("text/event-stream", ref("Record")),
  created: { responses: { 201: {} } },
  login: { responses: { 302: {} } },
  pet: { requestBody: content(JSON_TYPE, ref("Pet")), ...answering(JSON_TYPE, list(ref("Pet"))) },
  node: { requestBody: content(JSON_TYPE, object({ node: { nullable: true, allOf: [ref("Node")] } })) },
};

const extending = (base: string, properties: object) => ({ allOf: [ref(base), object(properties)] });
const DOCUMENT = {
  openapi: "3.0.3",
  paths: {
    ...Object.fromEntries(
      Object.entries(OPERATIONS).map(([name, each]) => [`/${name}`, { post: { operationId: name, ...each } }]),
    ),
    ...Object.fromEntries(
      STYLES.map(([place, style, explode, value], at) => [
        `/s${at}${place === "path" ? "/{c}" : ""}`,
        {
          get: {
            operationId: `s${at}`,
            parameters: [{ name: "c", in: place, style, explode, schema: schemaOf(value) }],
          },
        },
      ]),
    ),
  },
  components: {
    schemas: {
      Record: object({
        id: int64,
        mass: { type: "number" },
        digits: { ...string, pattern: "^-?\\d+$" },
        size: { type: "integer", minimum: "1", maximum: "9", exclusiveMaximum: "true" },
        name: { ...string, maxLength: "2", nullable: "true" },
        level: { type: "integer", enum: ["1", "2"] },
        since: { ...time, default: "2020-01-01T00:00:00" },
      }),
      Pet: { ...object({ kind: string }), required: ["kind"], discriminator: { propertyName: "kind" } },
      Cat: extending("Pet", { born: time }),
      Dog: extending("Pet", { barks: { type: "boolean" } }),
      Puppy: extending("Dog", { weeks: { type: "number" } }),
      Node: {
        ...object({ type: string }),
        discriminator: { propertyName: "type", mapping: { leaf: "#/components/schemas/Leaf", fork: "Fork" } },
      },
      Leaf: extending("Node", { text: string }),
      Fork: extending("Node", { nodes: list(ref("Node")) }),
    },
  },
};

const own = project({ "api.json": DOCUMENT });
let written, withBigint;
beforeAll(async () => {
  const runs = [
    ["-o", "api.ts"],
    ["-o", "big.ts", "--bigint"],
  ].map((flags) => own.run("contract", "--from", "api.json", ...flags));
  expect((await Promise.all(runs)).map(({ code }) => code)).toEqual([0, 0]);
  [written, withBigint] = await Promise.all([own.load("api.ts"), own.load("big.ts")]);
});

async function client(answer?, { Api } = written) {
  const { baseUrl, seen } = await plainServer(answer);
  return { api: createClient(Api, { baseUrl }), seen };
}

test("the types take what the styles can write, and tell subtypes apart", async () => {
  own.write(
    "use.ts",
    `import { createClient } from "@di-http/contract";
    import { Api } from "./api.js";
    import type { Record } from "./big.js";
    const api = createClient(Api, { baseUrl: "/" });
    await api.s1({ query: { c: ["a", "b"] } });
    await api.s1({ query: { c: "a,b" } });
    await api.s1();
    await api.s12({ params: { c: 5 } });
    await api.s17({ headers: { c: { R: 1 } } });
    // @ts-expect-error
    await api.search({ query: { url: ["a"] } });
    // @ts-expect-error
    await api.s6({ query: { c: { R: "1" } } });
    const pet = (await api.pet()).data?.[0];
    export const born: Date | undefined = pet?.kind === "Cat" ? pet.born : undefined;
    export const record: Record = { id: 1n };`,
  );
  expect(await own.typeErrors("use.ts")).toBe("");
});

describe("a request", () => {
  test.each(STYLES.map((row, at) => [...row, at]))(
    "in the %s, in style %s with explode %s, has %j as %s",
    async (...row) => {
      const [place, , , c, spelled, at] = row;
      const { api, seen } = await client();
      await api[`s${at}`]({ [{ path: "params", query: "query", header: "headers" }[place]]: { c } });
      expect(place === "header" ? seen[0].headers.c : seen[0].url.slice(`/s${at}`.length)).toBe(spelled);
    },
  );

  test("keeps text that the caller has joined", async () => {
    const { api, seen } = await client();
    await api.s1({ query: { c: "a,b c" } });
    await api.s12({ params: { c: ";c=5" } });
    expect(seen.map(({ url }) => url)).toEqual(["/s1?c=a,b%20c", "/s12/;c=5"]);
  });

  test("leaves null and an empty list out of a query, and escapes as each parameter says", async () => {
    const { api, seen } = await client();
    await api.search({ query: { Body: "a\nb c", note: null, tags: [], url: "a:/b?c&d", where: { n: 1 } } });
    expect(seen[0].url).toBe("/search?Body=a%0Ab%20c&url=a:/b?c%26d&where=%7B%22n%22%3A1%7D");
  });

  const deep = { tags: ["a", "b"], rows: [{ n: 1 }] };
  test("has an object in a form as JSON, or with brackets if it is a deepObject", async () => {
    const { api, seen } = await client();
    await api.form({ body: { Body: "a\nb c", note: null, tags: [], meta: { id: 1 }, deep } });
    expect(seen[0].headers["content-type"]).toBe("application/x-www-form-urlencoded");
    expect(decodeURIComponent(seen[0].body)).toBe(
      'Body=a\nb+c&meta={"id":1}&deep[tags][]=a&deep[tags][]=b&deep[rows][0][n]=1',
    );
  });

  const parts = { Body: "a\nb", tags: ["x", "y"], meta: { id: 1 }, rows: [{ id: 2 }, { id: 3 }], whole: ["z"] };
  test("has an object in a multipart body as one JSON part, which is no file", async () => {
    const { api, seen } = await client();
    await api.upload({ body: { ...parts, note: null, photo: new File(["png"], 'a".png') } });
    const boundary = /^multipart\/form-data; boundary=(.+)/.exec(seen[0].headers["content-type"])[1];
    const part = (name, text, type?) =>
      `--${boundary}\r\nContent-Disposition: form-data; name=${name}\r\n${type ? `Content-Type: ${type}\r\n` : ""}\r\n${text}\r\n`;
    expect(seen[0].body).toBe(
      [
        part('"Body"', "a\nb"),
        part('"tags"', "x"),
        part('"tags"', "y"),
        part('"meta"', '{"id":1}', JSON_TYPE),
        part('"rows"', '{"id":2}', JSON_TYPE),
        part('"rows"', '{"id":3}', JSON_TYPE),
        part('"whole"', '["z"]', JSON_TYPE),
        part('"photo"; filename="a%22.png"', "png", "image/png"),
        `--${boundary}--\r\n`,
      ].join(""),
    );
  });

  test("reaches a di-http server of the same contract whole", async () => {
    const echo = ({ body }) => body;
    const { form, upload, s6 } = written.Api.endpoints;
    const Api = { ...written.Api, endpoints: { form, upload, s6 } };
    const { api } = await serve(Api, { form: echo, upload: echo, s6: ({ query }) => query });
    const body = { Body: "a\nb c", tags: ["x"], meta: { id: 1 }, deep };
    expect((await api.form({ body })).data).toEqual(body);
    expect((await api.upload({ body: parts })).data).toEqual(parts);
    expect((await api.s6({ query: { c: RGB } })).data).toEqual({ c: RGB });
  });

  test("names the media types that the document does", async () => {
    const { api, seen } = await client();
    const type = "multipart/related; boundary=b";
    await api.versioned({ body: {} });
    await api.related({ headers: { "content-type": type }, body: Buffer.from("--b--") });
    for (const name of ["record", "text", "events"]) await api[name]();
    const version = "application/json; version=2";
    expect(seen).toMatchObject([
      { headers: { "content-type": version, accept: version } },
      { headers: { "content-type": type }, body: "--b--" },
      ...[JSON_TYPE, "*/*", "text/event-stream"].map((accept) => ({ headers: { accept } })),
    ]);
  });

  test("follows a 302 that the operation declares", async () => {
    const { api, seen } = await client((response, { url }) =>
      response.writeHead(url === "/login" ? 302 : 204, { location: "/home" }).end(),
    );
    expect([(await api.login()).error, seen[1].url]).toEqual([undefined, "/home"]);
  });
});

describe("an answer", () => {
  test.each([
    ["text", "pong", "text/plain", "pong"],
    ["text", "", "text/plain", ""],
    ["text", "<p>", "text/html", "<p>"],
    ["text", "7", undefined, "7"],
    ["text", '"pong"', JSON_TYPE, "pong"],
    ["text", "pong", JSON_TYPE, "pong"],
    ["text", LONG, JSON_TYPE, LONG],
    ["text", Buffer.from("café", "latin1"), "text/plain; charset=ISO-8859-1", "café"],
    ["count", "7", "text/plain", 7],
    ["when", "2020-01-01T00:00:00", "text/plain", new Date("2020-01-01T00:00:00Z")],
    ["record", '\ufeff{"id":1}', "text/plain", { id: 1 }],
    ["created", "Created", "text/plain", undefined],
  ])("to %s of %j as %s is data", async (name, body, type, data) => {
    const result = await (await client(sending(body, type))).api[name]();
    expect([result.error, result.data]).toEqual([undefined, data]);
  });

  test("that is a page in place of JSON is an error", async () => {
    const { error } = await (await client(sending("<p>", "text/html"))).api.record();
    expect(error).toMatchObject({ status: 200, data: "<p>" });
  });

  test("that is a problem keeps the members of its own", async () => {
    const problem = { title: "Invalid", errors: { name: ["Too long"] } };
    const { error } = await (
      await client(sending(JSON.stringify(problem), "application/problem+json", 400))
    ).api.record();
    expect(error).toMatchObject({ title: "Invalid", data: problem });
  });
});

describe("an integer that a number cannot hold", () => {
  test.each([LONG, "-9007199254740993", `${LONG}.0`, "1.234567890123456789e18"])(
    "is refused in an answer, as %s",
    async (id) => {
      const text = `{"id":${id}}`;
      const { data, error } = await (await client(sending(text, JSON_TYPE))).api.record();
      expect([data, error.data]).toEqual([undefined, text]);
      expect(error.detail).toMatch(/^data\.id is .*cannot hold exactly/);
    },
  );

  test("is refused in an event, in a call, and by the schema", async () => {
    const { api, seen } = await client(sending(`data: {"id":${LONG}}\n\n`, "text/event-stream"));
    await expect(api.record({ body: { id: Number(LONG) } })).rejects.toThrow("body.id is");
    await expect(api.search({ query: { id: Number(LONG) } })).rejects.toThrow("query.id is");
    expect(seen).toEqual([]);
    await expect((await api.events()).data.next()).rejects.toThrow("data.id is");
    expect(v.is(written.Record, { id: Number(LONG) })).toBe(false);
  });

  test("is not mistaken for a large float, a safe integer or text", async () => {
    const body = { id: Number.MAX_SAFE_INTEGER, mass: 1e20, name: `" ${LONG}`, digits: BigInt(LONG) };
    const text = `{"id":9007199254740991,"mass":100000000000000000000,"name":"\\" ${LONG}","digits":"${LONG}"}`;
    const { api, seen } = await client(sending(text, JSON_TYPE));
    expect([(await api.record({ body })).data, seen[0].body]).toEqual([body, text]);
  });

  test("is exact both ways under --bigint", async () => {
    const { api, seen } = await client(sending(`{"id":${LONG}}`, JSON_TYPE), withBigint);
    const { data } = await api.record({ body: { id: BigInt(LONG) } });
    await api.search({ query: { id: data.id } });
    expect([data, seen[0].body, seen[1].url]).toEqual([{ id: BigInt(LONG) }, `{"id":${LONG}}`, `/search?id=${LONG}`]);
  });
});

test("a keyword in quotes counts, and a default time is in UTC", () => {
  const taken = (field: string, ...values: unknown[]) =>
    values.filter((value) => v.is(written.Record, { [field]: value }));
  expect(taken("size", 0, 1, 8, 9)).toEqual([1, 8]);
  expect(taken("name", "ab", "abc", null)).toEqual(["ab", null]);
  expect(taken("level", 1, "1", 3)).toEqual([1]);
  expect(own.read("api.ts")).toContain('new Date("2020-01-01T00:00:00Z")');
});

describe("a base with a discriminator", () => {
  const tree = { type: "fork", nodes: [{ type: "leaf", text: "a" }] };
  test.each([
    ["Pet", { kind: "Cat", born: new Date(0) }, true],
    ["Pet", { kind: "Puppy", barks: true, weeks: 3 }, true],
    ["Pet", { kind: "Pet" }, true],
    ["Pet", { kind: "Dog", barks: 1 }, false],
    ["Pet", { kind: "Fish" }, false],
    ["Node", tree, true],
    ["Node", { type: "Leaf" }, false],
  ])("stands for its subtypes: %s, %j, %s", (name, value, fits) => {
    const { success, output } = v.safeParse(written[name], value);
    expect(success && output).toEqual(fits && value);
  });

  test("does so across files", async () => {
    const get = (name: string) => ({ get: answering(JSON_TYPE, { $ref: name }) });
    const split = project({
      "a.json": { openapi: "3.1.0", paths: { "/pets": get("pet.json"), "/cats": get("cat.json") } },
      "pet.json": {
        ...object({ kind: string }),
        discriminator: { propertyName: "kind", mapping: { c: "./cat.json" } },
      },
      "cat.json": { allOf: [{ $ref: "pet.json" }, object({ name: string })] },
    });
    expect((await split.run("contract", "--from", "a.json")).stderr).toBe("");
    expect(v.parse((await split.load("api.ts")).Pet, { kind: "c", name: "Tom" })).toEqual({ kind: "c", name: "Tom" });
  });

  test("does so behind a nullable allOf, and in an answer", async () => {
    expect(v.parse(written.Api.endpoints.node.body, { node: tree })).toEqual({ node: tree });
    const { api } = await client(sending('[{"kind":"Cat","born":"1970-01-01T00:00:00Z"}]', JSON_TYPE));
    expect((await api.pet()).data).toEqual([{ kind: "Cat", born: new Date(0) }]);
  });
});

test("a last slash survives the prefix that the paths share", async () => {
  const post = { post: {} };
  const shelves = project({
    "a.json": { openapi: "3.1.0", paths: { "/v1/shelves/": post, "/v1/shelves/{id}/": post, "/v1/shelves/all": post } },
  });
  await shelves.run("contract", "--from", "a.json");
  const { api, seen } = await client(undefined, await shelves.load("api.ts"));
  for (const call of Object.values(api)) await call({ params: { id: 7 } });
  expect(seen.map(({ url }) => url)).toEqual(["/v1/shelves/", "/v1/shelves/7/", "/v1/shelves/all"]);
});

test("what the client cannot send or read as the document says gets a warning", async () => {
  const parameters = [
    { name: "session", in: "cookie", schema: string },
    { name: "rows", in: "query", schema: list(object({ n: int64 })) },
    { name: "a", in: "query", style: "tabDelimited", schema: string },
    { name: "b", in: "query", schema: { type: "number", format: "decimal", minimum: "one" } },
    { name: "c", in: "query", schema: { ...int64, enum: [2 ** 60] } },
  ];
  const paths = {
    "/a": {
      get: { parameters, responses: { 200: content(JSON_TYPE, string), 202: {} } },
      put: { requestBody: content("image/*", file) },
      post: { requestBody: content("multipart/form-data", object({}), { a: { headers: { "X-A": {} } } }) },
      delete: { responses: { 303: {} } },
      patch: { requestBody: content("text/plain; charset=utf-16", string) },
      trace: {},
    },
    "/a//b": { get: answering(JSON_TYPE, object({ photo: file })) },
  };
  const components = { securitySchemes: { key: { type: "apiKey", in: "query", name: "key" } } };
  const { stderr } = await project({ "a.json": { openapi: "3.1.0", paths, components } }).run(
    "contract",
    "--from",
    "a.json",
  );
  expect(Array.from(stderr.matchAll(/^warning: #(?:\/paths\/~1a)?(\S+): /gm), ([, place]) => place).sort()).toEqual([
    "/components/securitySchemes/key",
    "/delete/responses/303",
    "/get/parameters/0",
    "/get/parameters/1",
    "/get/parameters/2/style",
    "/get/parameters/3/schema/format",
    "/get/parameters/3/schema/minimum",
    "/get/parameters/4/schema",
    "/get/responses/202",
    "/patch/requestBody",
    "/post/requestBody/content/multipart~1form-data/encoding/a/headers",
    "/put/requestBody",
    "/trace",
    "~1~1b/get",
    "~1~1b/get/responses/200/content/application~1json/schema/properties/photo/format",
  ]);
});

test("di-http's own document is known by its markers, or else by its wording", async () => {
  const app = project({
    "app.ts": `
      import { createApp, route } from "@di-http/http";
      export const app = createApp({ routes: [route({ method: "GET", path: "/:id", handler: () => 1 })] });`,
  });
  const marked = (await app.run("generate", "-o", "-")).stdout;
  app.write("reworded.json", marked.replace("Any other answer", "Something else"));
  app.write(
    "unmarked.json",
    JSON.parse(marked, (key, value) => (key.startsWith("x-") ? undefined : value)),
  );
  const runs = ["reworded.json", "unmarked.json"].map((name) => app.run("contract", "--from", name, "-o", "-"));
  for (const { stdout } of await Promise.all(runs)) {
    expect(stdout).toContain("export const Api = contract(");
    expect(stdout).not.toContain("params:");
  }
});
