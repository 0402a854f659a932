import { route } from "@di-http/http";
import { scope, type } from "arktype";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import * as mini from "zod/mini";
import * as z3 from "zod/v3";
import { serve } from "./serve.js";

const inZod = (lib) =>
  lib.object(
    Object.fromEntries(
      Object.entries({
        n: lib.number(),
        s: lib.string(),
        b: lib.boolean(),
        d: lib.date(),
        big: lib.bigint(),
        list: lib.array(lib.number()),
        tags: lib.array(lib.string()),
        size: lib.union([lib.number(), lib.literal("all")]),
        level: lib.union([lib.literal(1), lib.literal(2)]),
        either: lib.union([lib.number(), lib.string()]),
        maybe: lib.nullable(lib.number()),
      }).map(([key, schema]) => [key, lib.optional(schema)]),
    ),
  );

const schemas = {
  valibot: v.partial(
    v.object({
      n: v.pipe(v.number(), v.finite()),
      s: v.string(),
      b: v.boolean(),
      d: v.date(),
      big: v.bigint(),
      list: v.array(v.number()),
      tags: v.array(v.string()),
      size: v.union([v.number(), v.literal("all")]),
      level: v.picklist([1, 2]),
      either: v.union([v.number(), v.string()]),
      maybe: v.nullable(v.number()),
    }),
  ),
  zod: inZod(z),
  "zod/mini": inZod(mini),
  "zod/v3": inZod(z3),
  arktype: type({
    n: "number",
    s: "string",
    b: "boolean",
    d: "Date",
    big: "bigint",
    list: "number[]",
    tags: "string[]",
    size: "number | 'all'",
    level: "1 | 2",
    either: "number | string",
    maybe: "number | null",
  }).partial(),
};

/** What a handler is given for one part of the request, or the 400 that it never sees. */
function receiver(part, schema, options = {}) {
  let received;
  const handler = (request) => void (received = request[part]);
  const server = serve({ routes: [route({ method: "ALL", path: "/", ...options, [part]: schema, handler })] });
  return async (send) => {
    const { status, body } = await send(server);
    return status === 204 ? received : { status, paths: body.issues?.map(({ path }) => path) };
  };
}

describe.each(Object.entries(schemas))("%s", (_, schema) => {
  const inQuery = receiver("query", schema);
  const inForm = receiver("body", schema, { type: "form" });
  const inJson = receiver("body", schema);

  test.each([
    ["n=5", { n: 5 }],
    ["n=-1.5e2", { n: -150 }],
    ["s=007", { s: "007" }],
    ["b=false", { b: false }],
    ["b=on", { b: true }],
    ["d=2024-02-29", { d: new Date("2024-02-29T00:00:00Z") }],
    ["d=2024-01-01T10:00:00+02:00", { d: new Date("2024-01-01T08:00:00Z") }],
    ["big=9007199254740993", { big: 9007199254740993n }],
    ["list=1", { list: [1] }],
    ["list=1&list=2", { list: [1, 2] }],
    ["tags=a,b", { tags: ["a,b"] }],
    ["size=3", { size: 3 }],
    ["size=all", { size: "all" }],
    ["level=2", { level: 2 }],
    ["either=2", { either: "2" }],
    ["maybe=2", { maybe: 2 }],
  ])("%s converts", async (text, expected) => {
    expect(await inQuery(({ call }) => call(`/?${text}`))).toEqual(expected);
    expect(await inForm(({ post }) => post("/", text, "application/x-www-form-urlencoded"))).toEqual(expected);
  });

  test.each([
    "n=%20",
    "n=0x10",
    "n=1,5",
    "n=Infinity",
    "n=9007199254740993",
    "n=9007199254740993.0",
    "n=1e-400",
    "n=1&n=2",
    "b=maybe",
    "d=01/02/2024",
    "d=2023-02-29",
    "d=5",
    "big=1.5",
    "level=3",
  ])("%s is a 400 that names the field", async (text) => {
    expect(await inQuery(({ call }) => call(`/?${text}`))).toEqual({ status: 400, paths: [text.split("=")[0]] });
  });

  test("JSON gives dates and bigints, which it cannot spell, and nothing else is converted", async () => {
    const sent = { d: "2024-01-01T00:00:00.000Z", big: "12", s: "2024-01-01" };
    expect(await inJson(({ post }) => post("/", sent))).toEqual({ ...sent, d: new Date(sent.d), big: 12n });
    const wrong = await inJson(({ post }) => post("/", { n: "5", b: "true", list: 1 }));
    expect(wrong.paths.toSorted()).toEqual(["b", "list", "n"]);
  });
});

test("a coercing schema never makes 0 or true of text that is neither", async () => {
  const receive = receiver("query", z.object({ n: z.coerce.number().optional(), b: z.coerce.boolean().optional() }));
  expect(await receive(({ call }) => call("/?n=%20&b=nope"))).toEqual({ status: 400, paths: ["n", "b"] });
  expect(await receive(({ call }) => call("/?b=false"))).toEqual({ b: false });
});

test.each([
  v.object({ n: v.pipe(v.string(), v.transform(Number)) }),
  z.object({ n: z.string().transform(Number) }),
  type({ n: "string.numeric.parse" }),
])("a schema that parses text itself is given text", async (schema) => {
  expect(await receiver("query", schema)(({ call }) => call("/?n=5"))).toEqual({ n: 5 });
});

test.each([v.object({ n: v.fallback(v.number(), 1) }), z.object({ n: z.number().catch(1) })])(
  "a fallback is honoured",
  async (schema) => {
    const receive = receiver("query", schema);
    expect(await receive(({ call }) => call("/?n=x"))).toEqual({ n: 1 });
    expect(await receive(({ call }) => call("/?n=7"))).toEqual({ n: 7 });
  },
);

test.each([
  v.variant("by", [
    v.object({ by: v.literal("name"), key: v.string() }),
    v.object({ by: v.literal("id"), key: v.number() }),
  ]),
  z.discriminatedUnion("by", [
    z.object({ by: z.literal("name"), key: z.string() }),
    z.object({ by: z.literal("id"), key: z.number() }),
  ]),
  type({ by: "'name'", key: "string" }).or({ by: "'id'", key: "number" }),
])("in a union of objects, the tag decides what a field is", async (schema) => {
  const receive = receiver("query", schema);
  expect(await receive(({ call }) => call("/?by=id&key=7"))).toEqual({ by: "id", key: 7 });
  expect(await receive(({ call }) => call("/?by=name&key=7"))).toEqual({ by: "name", key: "7" });
});

const ValibotTree = v.object({ at: v.date(), children: v.array(v.lazy(() => ValibotTree)) });
const ZodTree = z.object({
  at: z.date(),
  get children() {
    return z.array(ZodTree);
  },
});
const ArkTree = scope({ tree: { at: "Date", children: "tree[]" } }).export().tree;

test.each([ValibotTree, ZodTree, ArkTree])("dates are found at any depth of a recursive schema", async (schema) => {
  const tree = (at, depth) => ({ at, children: depth ? [tree(at, depth - 1)] : [] });
  expect(await receiver("body", schema)(({ post }) => post("/", tree("2024-01-01", 20)))).toEqual(
    tree(new Date("2024-01-01"), 20),
  );
});

test("headers are converted, split at commas, and laid over the rest", async () => {
  const receive = receiver("headers", v.strictObject({ "X-Count": v.number(), "x-ids": v.array(v.number()) }));
  const headers = await receive(({ call }) =>
    call("/", { headers: { "x-count": "3", "x-ids": "1, 2", other: "kept" } }),
  );
  expect(headers).toMatchObject({ "X-Count": 3, "x-ids": [1, 2], other: "kept" });
});

test("cookies are converted and laid over the rest", async () => {
  const receive = receiver("cookies", z.object({ visits: z.number() }));
  expect(await receive(({ call }) => call("/", { headers: { cookie: "visits=2; name=J%C3%BCrg" } }))).toEqual({
    visits: 2,
    name: "Jürg",
  });
});

test("a wildcard is its segments, or one text where the schema wants text", async () => {
  const get = (schema) => receiver("params", schema, { path: "/*rest" })(({ call }) => call("/1/2"));
  expect(await get(v.object({ rest: v.array(v.number()) }))).toEqual({ rest: [1, 2] });
  expect(await get(v.object({ rest: v.string() }))).toEqual({ rest: "1/2" });
});

test.each([v.object({ files: v.array(v.file()) }), z.object({ files: z.array(z.file()) }), type({ files: "File[]" })])(
  "one file is a list where the schema wants several",
  async (schema) => {
    const form = new FormData();
    form.append("files", new File(["hi"], "a.txt"));
    const { files } = await receiver("body", schema, { type: "multipart" })(({ call }) =>
      call("/", { method: "POST", body: form }),
    );
    expect(files.map(({ name }) => name)).toEqual(["a.txt"]);
  },
);

test("another library is converted by its JSON Schema", async () => {
  const { validate, jsonSchema } = z.object({ n: z.int(), list: z.array(z.boolean()) })["~standard"];
  const foreign = { "~standard": { version: 1, vendor: "other", validate, jsonSchema } };
  expect(await receiver("query", foreign)(({ call }) => call("/?n=1&list=true"))).toEqual({ n: 1, list: [true] });
});

test("async schemas are awaited, and one answer lists every part's issues", async () => {
  const taken = v.objectAsync({
    name: v.pipeAsync(
      v.string(),
      v.checkAsync(async (name) => name !== "root", "is taken"),
    ),
  });
  const { post } = serve({
    routes: [
      route({
        method: "POST",
        query: taken,
        body: z.object({ user: z.object({ age: z.number() }) }),
        handler: () => "ok",
      }),
    ],
  });
  expect((await post("/?name=ann", { user: { age: 1 } })).body).toBe("ok");
  const { body } = await post("/?name=root", { user: {} });
  expect(body.issues).toEqual([
    { in: "query", path: "name", message: "is taken" },
    { in: "body", path: "user.age", message: expect.any(String) },
  ]);
  expect(body.detail).toMatch(/query: name: is taken.*body: user\.age/);
});

test.each([
  ["valibot", v],
  ["zod", z],
  ["zod/mini", mini],
])("%s stops looking for issues in a large body", async (_, lib) => {
  let looked = 0;
  const count = () => (looked++, true);
  const name = lib === v ? v.custom(count) : lib.custom(count);
  const receive = receiver("body", lib.array(lib.object({ name, age: lib.number() })));
  const pets = (age) => Array.from({ length: 20_000 }, () => ({ name: "", age }));
  expect((await receive(({ post }) => post("/", pets(null)))).paths).toHaveLength(100);
  expect(looked).toBeLessThan(2000);
  expect(await receive(({ post }) => post("/", pets(1)))).toHaveLength(20_000);
});

test("an answer's size does not grow with the keys that the client chose", async () => {
  const { post } = serve({
    routes: [route({ method: "POST", body: v.record(v.string(), v.array(v.string())), handler() {} })],
  });
  const { text, body } = await post("/", { ["k".repeat(10_000)]: Array(5000).fill(0) });
  expect(body.detail).toContain("limit of 100 issues");
  expect(text.length).toBeLessThan(150_000);
});
