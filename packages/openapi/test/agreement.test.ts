import { createApp } from "@di-http/http";
import { testFetch } from "@di-http/itty";
import { scope, type } from "arktype";
import { scope as scope2, type as type2 } from "arktype2";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import * as zm from "zod/mini";
import * as z3 from "zod/v3";
import { contradictionsIn, validatorOf } from "./check.js";
import { answerOf, at, documentOf, jsonOf } from "./setup.js";

const ValibotTree = v.object({ name: v.string(), children: v.array(v.lazy(() => ValibotTree)) });
const lazyTree = (zod) => {
  const Tree = zod.lazy(() => zod.object({ name: zod.string(), children: zod.array(Tree) }));
  return Tree;
};
const ZodTree = z.object({
  name: z.string(),
  get children() {
    return z.array(ZodTree);
  },
});
const zods = (make) => ({ zod: make(z), zod3: make(z3) });
const allZods = (make) => ({ ...zods(make), mini: make(zm) });
const MISSING = undefined;
const UUID = "7d444840-9dc0-41d1-b245-5ffdce74fad2";

/** A field's schema in each library, values that the server takes, and values that it refuses. */
const features = {
  "a string's length": [
    {
      valibot: v.pipe(v.string(), v.minLength(2), v.maxLength(3)),
      ...zods((z) => z.string().min(2).max(3)),
      mini: zm.string().check(zm.minLength(2), zm.maxLength(3)),
      arktype: type("2 <= string <= 3"),
    },
    ["ab", "abc"],
    ["a", "abcd", 12, null, MISSING],
  ],
  "an integer's range": [
    {
      valibot: v.pipe(v.number(), v.integer(), v.gtValue(0), v.maxValue(9)),
      ...zods((z) => z.number().int().gt(0).max(9)),
      mini: zm.int().check(zm.gt(0), zm.lte(9)),
      arktype: type("0 < number.integer <= 9"),
    },
    [1, 9],
    [0, 10, 1.5, "1"],
  ],
  "a multiple": [
    {
      valibot: v.pipe(v.number(), v.multipleOf(5)),
      ...zods((z) => z.number().multipleOf(5)),
      arktype: type("number % 5"),
    },
    [10],
    [11],
  ],
  "an email address": [
    {
      valibot: v.pipe(v.string(), v.email()),
      zod: z.email(),
      mini: zm.email(),
      zod3: z3.string().email(),
      arktype: type("string.email"),
    },
    ["a@example.com"],
    ["a"],
  ],
  "a UUID": [
    { valibot: v.pipe(v.string(), v.uuid()), zod: z.uuid(), zod3: z3.string().uuid(), arktype: type("string.uuid") },
    [UUID],
    ["a"],
  ],
  "a local date and time": [
    { valibot: v.pipe(v.string(), v.isoDateTime()), zod: z.iso.datetime({ local: true }) },
    ["2020-01-02T03:04"],
    ["noon"],
  ],
  "a pattern with needless escapes": [
    Object.fromEntries(
      Object.entries({
        valibot: (re) => v.pipe(v.string(), v.regex(re)),
        zod: (re) => z.string().regex(re),
        zod3: (re) => z3.string().regex(re),
        arktype: type,
      }).map(([name, make]) => [name, make(new RegExp("^[a\\-c]\\_\\-$"))]),
    ),
    ["a_-", "-_-"],
    ["b_-"],
  ],
  "an array's length": [
    {
      valibot: v.pipe(v.array(v.number()), v.minLength(1)),
      ...zods((z) => z.array(z.number()).min(1)),
      arktype: type("number[] >= 1"),
    },
    [[1]],
    [[], ["a"]],
  ],
  "a tuple": [
    {
      valibot: v.strictTuple([v.string(), v.number()]),
      ...allZods((z) => z.tuple([z.string(), z.number()])),
      arktype: type(["string", "number"]),
    },
    [["a", 1]],
    [["a"], [1, "a"], ["a", 1, 2]],
  ],
  "a record": [
    {
      valibot: v.record(v.string(), v.number()),
      ...allZods((z) => z.record(z.string(), z.number())),
      arktype: type("Record<string, number>"),
    },
    [{}, { a: 1 }],
    [{ a: "1" }],
  ],
  "a record over an enum": [
    { zod: z.record(z.enum(["a", "b"]), z.number()) },
    [{ a: 1, b: 2 }],
    [{ a: 1 }, { a: 1, b: 2, c: 3 }],
  ],
  "an enum": [
    { valibot: v.picklist(["a", "b"]), ...allZods((z) => z.enum(["a", "b"])), arktype: type("'a' | 'b'") },
    ["a"],
    ["c"],
  ],
  "a numeric TypeScript enum": [
    { valibot: v.enum({ A: 0, 0: "A" }), ...zods((z) => z.nativeEnum({ A: 0, 0: "A" })) },
    [0],
    ["A"],
  ],
  "an optional field": [
    { valibot: v.optional(v.string()), ...allZods((z) => z.optional(z.string())), arktype: "string?" },
    ["a", MISSING],
    [null],
  ],
  "a nullable field": [
    { valibot: v.nullable(v.string()), ...allZods((z) => z.nullable(z.string())), arktype: type("string | null") },
    ["a", null],
    [MISSING],
  ],
  "a default": [
    {
      valibot: v.optional(v.number(), 5),
      ...zods((z) => z.number().default(5)),
      mini: zm._default(zm.number(), 5),
      arktype: "number = 5",
    },
    [1, MISSING],
    [null],
  ],
  "a field made required again": [
    { valibot: v.nonNullish(v.nullish(v.string())), zod: z.string().optional().nonoptional() },
    ["a"],
    [null, MISSING],
  ],
  "a strict object": [
    {
      valibot: v.strictObject({ a: v.number() }),
      ...allZods((z) => z.strictObject({ a: z.number() })),
      arktype: type({ "+": "reject", a: "number" }),
    },
    [{ a: 1 }],
    [{ a: 1, b: 2 }],
  ],
  "an object that drops other keys": [
    {
      valibot: v.object({ a: v.number() }),
      ...allZods((z) => z.object({ a: z.number() })),
      arktype: type({ a: "number" }),
    },
    [{ a: 1, b: 2 }],
    [{ b: 2 }],
  ],
  "a tagged union": [
    {
      valibot: v.variant("kind", [
        v.object({ kind: v.literal("a") }),
        v.object({ kind: v.literal("b"), n: v.number() }),
      ]),
      ...allZods((z) =>
        z.discriminatedUnion("kind", [
          z.object({ kind: z.literal("a") }),
          z.object({ kind: z.literal("b"), n: z.number() }),
        ]),
      ),
      arktype: type({ kind: "'a'" }).or({ kind: "'b'", n: "number" }),
    },
    [{ kind: "a" }, { kind: "b", n: 1 }],
    [{ kind: "b" }, { kind: "c" }],
  ],
  "an intersection": [
    {
      valibot: v.intersect([v.object({ a: v.number() }), v.object({ b: v.number() })]),
      ...allZods((z) => z.intersection(z.object({ a: z.number() }), z.object({ b: z.number() }))),
      arktype: type({ a: "number" }).and({ b: "number" }),
    },
    [{ a: 1, b: 2 }],
    [{ a: 1 }],
  ],
  recursion: [
    {
      valibot: ValibotTree,
      ...allZods(lazyTree),
      "zod's getter": ZodTree,
      arktype: scope({ Tree: { name: "string", children: "Tree[]" } }).export().Tree,
      "arktype's this": type({ name: "string", children: "this[]" }),
      "arktype 2": scope2({ Tree: { name: "string", children: "Tree[]" } }).export().Tree,
      "arktype 2's this": type2({ name: "string", children: "this[]" }),
    },
    [{ name: "a", children: [{ name: "b", children: [] }] }],
    [{ name: "a", children: [{ name: 1, children: [] }] }],
  ],
  "a Date": [
    {
      valibot: v.pipe(v.date(), v.minValue(new Date(0))),
      ...allZods((z) => z.date()),
      "zod's bounds": z.date().min(new Date(0)),
      arktype: type("Date"),
    },
    ["2020-01-02T03:04:05.000Z"],
    ["noon", 5],
  ],
  "a bigint": [
    {
      valibot: v.pipe(v.bigint(), v.minValue(0n)),
      ...zods((z) => z.bigint().min(0n)),
      mini: zm.bigint(),
      arktype: type("bigint"),
    },
    ["12345678901234567890", 5],
    ["a", 1.5],
  ],
  "a bigint literal": [{ valibot: v.literal(5n), zod: z.literal(5n), arktype: type("5n") }, ["5", 5], ["6"]],
  trim: [
    {
      valibot: v.pipe(v.string(), v.minLength(2), v.trim()),
      ...zods((z) => z.string().min(2).trim()),
      arktype: type("string >= 2").to("string.trim"),
    },
    ["  ", " a "],
    ["a"],
  ],
  "a change of case after a pattern": [
    {
      valibot: v.pipe(v.string(), v.regex(/^[a-z]+$/), v.toUpperCase()),
      ...zods((z) =>
        z
          .string()
          .regex(/^[a-z]+$/)
          .toUpperCase(),
      ),
    },
    ["abc"],
    ["ABC"],
  ],
  "lengths after trim": [
    {
      valibot: v.pipe(v.string(), v.trim(), v.minLength(2), v.maxLength(3)),
      "nested valibot": v.pipe(v.pipe(v.string(), v.trim()), v.minLength(2), v.maxLength(3)),
      ...zods((z) => z.string().trim().min(2).max(3)),
      mini: zm.string().check(zm.trim(), zm.minLength(2), zm.maxLength(3)),
      arktype: type("string.trim").to("2 <= string <= 3"),
    },
    ["ab", "  a c  ", "abc\n"],
    [" a ", "    ", "abcd", " a  d"],
  ],
  "a format after trim": [
    {
      valibot: v.pipe(v.string(), v.trim(), v.email()),
      ...zods((z) => z.string().trim().email()),
      arktype: type("string.trim").to("string.email"),
    },
    [" a@example.com "],
    [1],
  ],
  "checks after a change of case": [
    {
      valibot: v.pipe(v.string(), v.toLowerCase(), v.regex(/^[a-z]+$/), v.maxLength(3)),
      ...zods((z) =>
        z
          .string()
          .toLowerCase()
          .regex(/^[a-z]+$/)
          .max(3),
      ),
    },
    ["ABC", "abc"],
    ["ABCD"],
  ],
  "checks after another transform that keeps the type": [
    {
      valibot: v.pipe(v.number(), v.minValue(0), v.toMaxValue(5), v.maxValue(5)),
      zod: z
        .number()
        .min(0)
        .overwrite((n) => Math.min(n, 5))
        .max(5),
    },
    [9],
    [-1],
  ],
  "several patterns": [
    {
      valibot: v.pipe(v.string(), v.regex(/a/), v.regex(/b/), v.startsWith("."), v.endsWith("$")),
      "nested valibot": v.pipe(v.pipe(v.string(), v.regex(/a/), v.regex(/b/)), v.startsWith("."), v.endsWith("$")),
      ...zods((z) => z.string().regex(/a/).regex(/b/).startsWith(".").endsWith("$")),
      arktype: type(/a/).and(/b/).and(/^\./).and(/\$$/),
      "arktype 2": type2(/a/).and(/b/).and(/^\./).and(/\$$/),
    },
    [".ab$"],
    [".a$", ".b$", "xab$", ".ab"],
  ],
  "several multiples": [
    {
      valibot: v.pipe(v.number(), v.multipleOf(2), v.multipleOf(3)),
      ...zods((z) => z.number().multipleOf(2).multipleOf(3)),
    },
    [6],
    [2, 3],
  ],
  "an intersection of strict objects": [
    {
      zod: z.strictObject({ a: z.number() }).and(z.strictObject({ b: z.number() })),
      mini: zm.intersection(zm.strictObject({ a: zm.number() }), zm.strictObject({ b: zm.number() })),
      "zod, named and nested": z
        .strictObject({ a: z.number() })
        .meta({ id: "A" })
        .and(z.strictObject({}).and(z.strictObject({ b: z.number() }))),
      "zod, with a union": z
        .strictObject({ a: z.number() })
        .and(z.strictObject({ b: z.number() }).or(z.strictObject({ d: z.number() }))),
    },
    [{ a: 1, b: 2 }],
    [{ a: 1 }, { a: 1, b: 2, c: 3 }],
  ],
  "an intersection with one strict object": [
    { zod: z.strictObject({ a: z.number() }).and(z.object({ b: z.number() })) },
    [
      { a: 1, b: 2 },
      { a: 1, b: 2, c: 3 },
    ],
    [{ a: 1 }],
  ],
  "exactly one of several": [
    {
      zod: z.xor([z.object({ a: z.number() }), z.object({ b: z.number() })]),
      mini: zm.xor([zm.object({ a: zm.number() }), zm.object({ b: zm.number() })]),
    },
    [{ a: 1 }, { b: 1 }],
    [{ a: 1, b: 1 }, {}],
  ],
  "a tuple's optional items": [
    {
      zod: z.tuple([z.string(), z.number().optional()]),
      arktype: type(["string", "number?"]),
      "arktype 2": type2(["string", "number?"]),
      "arktype, with a default": type(["string", "number = 1"]),
      "arktype 2, with a default": type2(["string", "number = 1"]),
    },
    [["a"], ["a", 1]],
    [[], ["a", "b"], ["a", 1, 2]],
  ],
  "a tuple's optional items and rest": [
    {
      arktype: type(["string", "number?", "...", "boolean[]"]),
      "arktype 2": type2(["string", "number?", "...", "boolean[]"]),
    },
    [["a"], ["a", 1, true]],
    [
      ["a", true],
      ["a", 1, 2],
    ],
  ],
  "a custom check": [
    {
      valibot: v.pipe(
        v.number(),
        v.check((n) => n > 0),
      ),
      "async valibot": v.pipeAsync(
        v.number(),
        v.checkAsync(async (n) => n > 0),
      ),
      ...zods((z) => z.number().refine((n) => n > 0)),
      arktype: type("number").narrow((n) => n > 0),
    },
    [1],
    ["a"],
  ],
  "a transform piped into a schema": [
    {
      valibot: v.pipe(
        v.string(),
        v.transform((text) => text.split(",")),
        v.array(v.string()),
        v.maxLength(2),
      ),
      "nested valibot": v.pipe(
        v.pipe(
          v.string(),
          v.transform((text) => text.split(",")),
          v.array(v.string()),
        ),
        v.maxLength(2),
      ),
      ...zods((z) =>
        z
          .string()
          .transform((text) => text.split(","))
          .pipe(z.array(z.string()).max(2)),
      ),
      arktype: type("string").pipe((text) => text.split(","), type("string[] <= 2")),
    },
    ["abc,def"],
    [["a"]],
  ],
  "text that becomes a number": [
    {
      valibot: v.pipe(v.string(), v.toNumber()),
      zod: z.codec(z.string(), z.number(), { decode: Number, encode: String }),
      arktype: type("string.numeric.parse"),
    },
    ["12"],
    [12],
  ],
};

function objectOf(library, field) {
  if (library.includes("arktype 2")) return type2({ field });
  if (library.includes("arktype")) return type({ field });
  if (library.includes("valibot")) return v.objectAsync({ field });
  return (library === "zod3" ? z3 : library === "mini" ? zm : z).object({ field });
}

let sent;
const pathOf = (feature, library) => `/${`${feature} ${library}`.replace(/\W/g, "-")}`;
const app = createApp({
  routes: Object.entries(features).flatMap(([feature, [fields]]) =>
    Object.entries(fields).map(([library, field]) => {
      const schema = objectOf(library, field);
      // A handler returns what its response schema takes, so a value must not be transformed twice.
      const handler = ({ body }) => (/transform|becomes|trim|case/.test(feature) ? sent : body);
      return at("POST", pathOf(feature, library), { body: schema, response: schema, handler });
    }),
  ),
});
const { document, paths, warnings } = await documentOf(app);
const [faultsOf, contradictions] = [validatorOf(document), contradictionsIn(document)];

test("every feature is described without a warning", () => {
  expect(warnings).toEqual([]);
});

describe.each(Object.entries(features))("the document and the server agree on %s", (feature, [fields, good, bad]) => {
  test.each(Object.keys(fields))("in %s", async (library) => {
    const path = pathOf(feature, library);
    const operation = paths[path].post;
    for (const value of [...good, ...bad]) {
      const body = JSON.stringify({ field: value });
      sent = JSON.parse(body);
      const response = await testFetch(app)(path, {
        method: "POST",
        headers: { "content-type": "application/json" },
        body,
      });
      const isDocumented = !faultsOf(jsonOf(operation.requestBody), sent).length;
      expect([body, response.status, isDocumented]).toEqual(
        good.includes(value) ? [body, 200, true] : [body, 400, false],
      );
      expect(contradictions(operation, await answerOf(response))).toEqual([]);
    }
    expect(faultsOf(jsonOf(operation.responses[200]), { field: true })).not.toEqual([]);
  });
});
