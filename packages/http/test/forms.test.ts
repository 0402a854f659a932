import { route } from "@di-http/http";
import { type } from "arktype";
import * as v from "valibot";
import { describe, expect, test, vi } from "vitest";
import * as z from "zod";
import * as mini from "zod/mini";
import * as z3 from "zod/v3";
import { serve } from "./serve.js";

const FORM = "application/x-www-form-urlencoded";

/** valibot and the three zods spell these alike. */
function schemaIn(lib, choice = lib.enum) {
  const { array, number, object, optional, string } = lib;
  const fields = {
    name: string(),
    age: number(),
    day: lib.date(),
    big: lib.bigint(),
    sort: choice(["asc", "desc"]),
    note: lib.nullable(string()),
    tag: array(string()),
    ids: array(number()),
    grid: array(array(number())),
    pair: lib.tuple([number(), string()]),
    f: object({ a: optional(number()), deep: optional(object({ on: lib.boolean(), tag: optional(array(string())) })) }),
    rows: array(object({ id: number(), at: optional(lib.date()) })),
    counts: lib.record(string(), number()),
    "page[size]": number(),
    "by[tag]": array(string()),
    page: object({ size: optional(string()), at: optional(number()) }),
  };
  return object(Object.fromEntries(Object.entries(fields).map(([key, field]) => [key, optional(field)])));
}

const schemas = {
  valibot: schemaIn(v, v.picklist),
  zod: schemaIn(z),
  "zod/mini": schemaIn(mini),
  "zod/v3": schemaIn(z3),
  arktype: type({
    name: "string",
    age: "number",
    day: "Date",
    big: "bigint",
    sort: "'asc' | 'desc'",
    note: "string | null",
    tag: "string[]",
    ids: "number[]",
    grid: "number[][]",
    pair: ["number", "string"],
    f: { "a?": "number", "deep?": { on: "boolean", "tag?": "string[]" } },
    rows: type({ id: "number", "at?": "Date" }).array(),
    counts: "Record<string, number>",
    "page[size]": "number",
    "by[tag]": "string[]",
    page: { "size?": "string", "at?": "number" },
  }).partial(),
};

/** Sends to a route with `schema`. Each way gives what the handler got, or else the issues as `path: message`. */
function sender(schema, options = {}) {
  let received;
  const take = (part) => (request) => void (received = request[part]);
  const taking = (path, type) => route({ method: "POST", path, body: schema, type, handler: take("body") });
  const { call, post } = serve({
    ...options,
    routes: [
      route({ method: "GET", query: schema, handler: take("query") }),
      taking("/form", "form"),
      taking("/multipart", "multipart"),
      taking("/json", "json"),
    ],
  });
  const outcome = ({ status, body }) =>
    status === 204 ? received : (body.issues?.map(({ path, message }) => `${path}: ${message}`).join("\n") ?? body);
  const parts = async (...entries) => {
    const body = new FormData();
    for (const [name, value] of entries) body.append(name, value);
    return outcome(await call("/multipart", { method: "POST", body }));
  };
  const query = async (text) => outcome(await call(`/?${text}`));
  const form = async (text) => outcome(await post("/form", text, FORM));
  return {
    query,
    parts,
    json: async (text) => outcome(await post("/json", text)),
    everyWay: async (text) => [await query(text), await form(text), await parts(...new URLSearchParams(text))],
  };
}

const blob = (value, type = "application/json") => new Blob([JSON.stringify(value)], { type });
const DAY = new Date("2026-01-31");

describe.each(Object.entries(schemas))("%s", (_, schema) => {
  const { everyWay, parts, json } = sender(schema);

  test.each([
    ["tag[]=a", { tag: ["a"] }],
    ["tag[]=a&tag[]=b", { tag: ["a", "b"] }],
    ["tag%5B%5D=a&tag%5b%5d=", { tag: ["a", ""] }],
    ["tag=a&tag[]=b", { tag: ["a", "b"] }],
    ["ids[10]=3&ids[2]=2&ids[0]=1&ids[99999999999999999999]=4", { ids: [1, 2, 3, 4] }],
    ["grid[0][]=1&grid[0][]=2&grid[1][0]=3", { grid: [[1, 2], [3]] }],
    ["pair[1]=2&pair[0]=1", { pair: [1, "2"] }],
    ["f[a]=1&f[deep][on]=true&f[deep][tag][]=x", { f: { a: 1, deep: { on: true, tag: ["x"] } } }],
    ["rows[0][id]=1&rows[1][id]=2&rows[1][at]=2026-01-31", { rows: [{ id: 1 }, { id: 2, at: DAY }] }],
    ["rows[][id]=1&rows[][id]=2", { rows: [{ id: 1 }, { id: 2 }] }],
    ["counts[2026]=1&counts[0]=2", { counts: { 2026: 1, 0: 2 } }],
    ["page[size]=5&page[at]=2", { "page[size]": 5, page: { at: 2 } }],
    ["by[tag][]=a", { "by[tag]": ["a"] }],
    ['f={"a":1}&ids=[1,2]', { f: { a: 1 }, ids: [1, 2] }],
    ['rows={"id":1}&rows={"id":2,"at":"2026-01-31"}', { rows: [{ id: 1 }, { id: 2, at: DAY }] }],
    ['tag=["a"]&name={}', { tag: ['["a"]'], name: "{}" }],
    ["tag:json=[]&note:json=null&f:json={}&grid[0]:json=[]", { tag: [], note: null, f: {}, grid: [[]] }],
    ["name=&age=&day=&big=&sort=&ids=&f=&rows=", { name: "" }],
    ["tag=&note=&f[a]=", { tag: [""], note: "", f: {} }],
    ["day=%2B012026-01-31T00:00:00.000Z", { day: new Date("+012026-01-31") }],
  ])("%s", async (text, expected) => {
    expect(await everyWay(text)).toEqual([expected, expected, expected]);
  });

  test.each([
    ["f=1&f[a]=2", /^f: .*Send an object/],
    ["f={}&f={}", /^f: /],
    ["ids[]=x", /^ids\.0: /],
    [`f${"[a]".repeat(128)}=1`, /^f: .*limit of 128 levels/],
    ["rows[0][id]=", /^rows\.0\.id: /],
    ["ids=1&ids=", /^ids\.1: /],
    ['f={"a":1,}', /^f: .*not valid JSON: unexpected "}" at line 1, column 8/],
    ['f={"a":"1"}', /^f\.a: /],
    [`f:json=${"[".repeat(300)}`, /^f: .*limit of 128 levels/],
    ["day=31/01/2026", /^day: .+\. Send an ISO 8601 date, such as/],
  ])("%s is refused", async (text, expected) => {
    for (const outcome of await everyWay(text)) expect(outcome).toMatch(expected);
  });

  test.each([
    ["age=2&age[size]=10", { age: 2 }],
    ["name[]=a&name=b", { name: "b" }],
    ["tag=a&tag[x]=b&age=1", { tag: ["a"], age: 1 }],
    [`age=2&age${"[a]".repeat(128)}=1`, { age: 2 }],
    ["f[a][b]=1", {}],
    ["f[]=1", {}],
    ["f[a=1", {}],
    ["pair[0]=1&pair[2]=b", {}],
    ["grid[][]=1&grid[][]=2", {}],
  ])("brackets that do not fit leave a key like any other: %s", async (text, expected) => {
    // arktype keeps the keys that it does not know.
    const declared = (outcome) => Object.fromEntries(Object.entries(outcome).filter(([key]) => !key.includes("[")));
    expect((await everyWay(text)).map(declared)).toEqual([expected, expected, expected]);
  });

  test("no key reaches a prototype", async () => {
    const keys = ["f[__proto__][a]", "f[constructor][prototype][a]", "__proto__[a]", "rows[0][__proto__][id]"];
    for (const key of keys) {
      for (const outcome of await everyWay(`${key}=1`)) {
        if (key.startsWith("rows")) expect(outcome).toMatch(/^rows\.0\.id: /);
        else expect([outcome.a, outcome.f?.a, {}.a, [].a]).toEqual([undefined, undefined, undefined, undefined]);
      }
    }
  });

  test("a Blob is JSON where an object or a list is declared", async () => {
    const row = { id: 1, at: DAY };
    expect(await parts(["f", blob({ a: 1 })], ["tag", blob(["a"])])).toEqual({ f: { a: 1 }, tag: ["a"] });
    expect(await parts(["f", blob({ a: 1 }, "")], ["rows", blob([row])])).toEqual({ f: { a: 1 }, rows: [row] });
    expect(await parts(["rows", blob(row)])).toEqual({ rows: [row] });
    expect(await parts(["rows", blob(row)], ["rows", blob({ id: 2 })])).toEqual({ rows: [row, { id: 2 }] });
    expect(await parts(["rows[0]", blob(row)])).toEqual({ rows: [row] });
    expect(await parts(["f", blob({ a: 1 }, "image/png")])).toMatch(/^f: /);
    expect(await parts(["f", blob([1])])).toMatch(/^f: /);
  });

  test("JSON that cannot hold a date or a bigint says what to send", async () => {
    expect(await json('{"day":"31/01/2026"}')).toMatch(/^day: .+\. Send an ISO 8601 date/);
    expect(await json('{"day":1769817600}')).toMatch(/^day: .+\. Send an ISO 8601 date/);
    expect(await json('{"big":9007199254740993}')).toMatch(/^big: .+\. Send it as text/);
  });
});

test.each([
  v.object({ limit: v.optional(v.number(), 20), id: v.number() }),
  z.object({ limit: z.coerce.number().default(20), id: z.coerce.number() }),
  type({ limit: "number = 20", id: "number" }),
])("a default stands in for empty text, and a required field still needs a value", async (schema) => {
  const { query } = sender(schema);
  expect(await query("limit=&id=1")).toEqual({ limit: 20, id: 1 });
  expect(await query("id=")).toMatch(/^id: /);
});

test("a coercing schema may take a timestamp for a date, but not a rounded bigint", async () => {
  const { json } = sender(z.object({ day: z.coerce.date().optional(), big: z.coerce.bigint().optional() }));
  expect(await json(`{"day":${DAY.getTime()}}`)).toEqual({ day: DAY });
  expect(await json('{"big":9007199254740993}')).toMatch(/^big: Send it as text/);
});

test("where a schema takes any key, one with brackets stays as it is", async () => {
  const sent = { price: "1", "price[gte]": "2", "a[b]": "3", "c:json": "4" };
  for (const schema of [v.record(v.string(), v.string()), z.looseObject({ price: z.string() }), v.any()])
    expect(await sender(schema).query(new URLSearchParams(sent))).toEqual(sent);
  expect(await sender(v.record(v.string(), v.array(v.number()))).query("a[]=1&b=2")).toEqual({ a: [1], b: [2] });
});

test("a field of any type is filled with text, and keeps indexes that are no list", async () => {
  const { query } = sender(z.object({ where: z.unknown() }));
  expect(await query("where[a][0]=1&where[b][7]=2&where[c]:json=3")).toEqual({
    where: { a: ["1"], b: { 7: "2" }, c: 3 },
  });
});

test("the app's limits hold for keys with brackets", async () => {
  const { query } = sender(z.object({ where: z.unknown() }), { limits: { depth: 3, keys: 2 } });
  expect(await query("where[a][b]=1")).toEqual({ where: { a: { b: "1" } } });
  expect(await query("where[a][b][c]=1")).toMatch(/limit of 3 levels/);
  expect(await query("where[]=1&where[]=2&where[]=3")).toMatchObject({ detail: expect.stringMatching(/limit of 2/) });
});

test("a form's _charset_ does not fail a strict schema", async () => {
  const { everyWay } = sender(v.strictObject({ a: v.number() }));
  expect(await everyWay("_charset_=UTF-8&a=1")).toEqual([{ a: 1 }, { a: 1 }, { a: 1 }]);
});

test.each([
  v.object({ docs: v.array(v.object({ file: v.file(), n: v.number() })), more: v.optional(v.array(v.file())) }),
  z.object({ docs: z.array(z.object({ file: z.file(), n: z.number() })), more: z.array(z.file()).optional() }),
  type({ docs: type({ file: "File", n: "number" }).array(), "more?": "File[]" }),
])("a file stays a file under brackets, even one that holds JSON", async (schema) => {
  const { docs, more } = await sender(schema).parts(
    ["docs[0][file]", blob(1)],
    ["docs[0][n]", "2"],
    ["more[]", blob(3)],
  );
  expect([await docs[0].file.text(), docs[0].n, await more[0].text()]).toEqual(["1", 2, "3"]);
});

test.each([
  v.object({ days: v.set(v.date()), seen: v.map(v.number(), v.bigint()) }),
  ...[z, mini, z3].map((lib) => lib.object({ days: lib.set(lib.date()), seen: lib.map(lib.number(), lib.bigint()) })),
])("an array is a Set, and an object a Map, where the schema says so", async (schema) => {
  const expected = { days: new Set([DAY]), seen: new Map([[1, 2n]]) };
  const { json, query } = sender(schema);
  expect(await json('{"days":["2026-01-31"],"seen":{"1":"2"}}')).toEqual(expected);
  expect(await query("days=2026-01-31&seen[1]=2")).toEqual(expected);
});

test("arktype's Set and Map hold what was sent", async () => {
  expect(await sender(type({ a: "Set", b: "Map" })).json('{"a":[1],"b":{"c":2}}')).toEqual({
    a: new Set([1]),
    b: new Map([["c", 2]]),
  });
});

test.each([
  ["age[gt]=1", v.object({ age: v.number() }), /^age: .*without brackets$/],
  ["tag[x]=a", v.object({ tag: v.array(v.string()) }), /^tag: .*Send a list/],
  ["f[]=1", z.object({ f: z.object({}) }), /^f: .*Send an object/],
  ["f[a=1", type({ f: { a: "number" } }), /^f: .*Close each bracket/],
  ["pair[0]=1&pair[2]=2", z3.object({ pair: z3.tuple([z3.number(), z3.number()]) }), /^pair: .*every item of a tuple/],
  ["grid[][]=1&grid[][]=2", v.object({ grid: v.array(v.array(v.number())) }), /^grid: .*Give each item an index/],
])("%s, for a field that is required, is refused with the cause", async (text, schema, expected) => {
  for (const outcome of await sender(schema).everyWay(text)) expect(outcome).toMatch(expected);
});

test("brackets that filled nothing are logged once", async () => {
  const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
  const { query } = sender(v.object({ sheet: v.fallback(v.number(), 1), leaf: v.number() }));
  for (const _ of [1, 2]) expect(await query("sheet=2&sheet[a]=3&leaf=2&leaf[size]=10")).toEqual({ sheet: 2, leaf: 2 });
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/query has keys with brackets that do not fit "leaf"/)]]);
  warn.mockRestore();
});
