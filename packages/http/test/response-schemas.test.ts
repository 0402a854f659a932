import { execFileSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { ResponseEntity, route } from "@di-http/http";
import * as ark3 from "arktype";
import * as ark2 from "arktype2";
import superjson from "superjson";
import * as v from "valibot";
import { describe, expect, test, vi } from "vitest";
import * as z from "zod";
import * as z3 from "zod/v3";
import { serve } from "./serve.js";

/** The text that is sent for a result. The library answers the first request and generated code the second, so both are asked. */
async function sent(response, result, app = {}) {
  const { call, errors } = serve({ ...app, routes: [route({ method: "GET", response, handler: () => result })] });
  const [first, second] = [await call("/"), await call("/")];
  expect([second.status, second.text]).toEqual([first.status, first.text]);
  return first.status === 200 ? first.text : errors[0].message;
}

class Row {
  #id = 1;
  pw = "x";
  get id() {
    return this.#id;
  }
  toJSON() {
    return { id: 1, pw: "x" };
  }
}
const withToJSON = (value) => Object.assign(value, { toJSON: () => ({ pw: "x" }) });

const arktypes = [
  ["arktype 3", ark3],
  ["arktype 2", ark2],
];
const zods = [
  ["zod", z],
  ["zod 3", z3],
];
const foreign = ({ "~standard": { jsonSchema } }) => ({
  "~standard": { vendor: "other", validate: (value) => ({ value }), jsonSchema },
});

describe.each([
  ["valibot", v.object({ id: v.number() }), v.array],
  ...zods.map(([name, z]) => [name, z.object({ id: z.number() }), z.array]),
  ...arktypes.map(([name, { type }]) => [name, type({ id: "number" }), (item) => item.array()]),
  [
    "a library that strips nothing",
    foreign(z.object({ id: z.number() })),
    () => foreign(z.array(z.object({ id: z.number() }))),
  ],
])("in %s", (_, Item, listOf) => {
  test.each([
    ["an ORM's row", () => new Row()],
    ["an own toJSON", () => withToJSON({ id: 1 })],
    ["a frozen object", () => Object.freeze({ pw: "x", id: 1 })],
    ["inherited fields", () => Object.create({ id: 1, pw: "x" })],
    ["a proxy", () => new Proxy({ id: 1, pw: "x" }, {})],
  ])("%s is sent as its declared fields", async (_name, make) => {
    expect(await sent(Item, make())).toBe('{"id":1}');
    expect(await sent(listOf(Item), withToJSON([make()]))).toBe('[{"id":1}]');
  });
});

describe.each(arktypes)("%s", (_, { type, scope }) => {
  const chain = { id: 1, pw: "x", next: { id: 2, pw: "x", next: new Row() } };
  const Item = type({ id: "number" });

  test.each([
    ["this", type({ id: "number", "next?": "this" })],
    ["a scope", scope({ a: { id: "number", "next?": "b" }, b: { id: "number", "next?": "a" } }).export().a],
    ["a union", scope({ a: { id: "number", "next?": "a | null" } }).export().a],
  ])("strips at every level of a type that recurs through %s", async (_name, schema) => {
    expect(await sent(schema, chain)).toBe('{"id":1,"next":{"id":2,"next":{"id":1}}}');
    expect(chain.next.pw).toBe("x");
  });

  test.each([
    ["a default", type({ id: "number", n: "number = 2" }), new Row(), { id: 1, n: 2 }],
    ["a type that refuses other keys", type({ id: "number", "+": "reject" }), new Row(), { id: 1 }],
    ["a morph that spreads its input", Item.pipe((row) => ({ ...row, n: 2 })), new Row(), { id: 1, n: 2 }],
    ["a morph into a type", type("number").pipe(() => new Row(), Item), 0, { id: 1 }],
    ["a class with declared fields", type.instanceOf(Row).and(Item), new Row(), { id: 1 }],
    ["a narrowed type", Item.narrow((row) => row instanceof Row), new Row(), { id: 1 }],
    ["a record", type({ "[string]": Item }), withToJSON({ a: new Row() }), /toJSON/],
    ["a record's values", type({ "[string]": Item }), { a: new Row() }, { a: { id: 1 } }],
    ["a record of some keys", type({ "[/^x-/]": "string" }), { "x-a": "a", pw: "x" }, { "x-a": "a" }],
    ["a tuple", type([Item, "string?"]), [new Row()], [{ id: 1 }]],
    ["a tagged union", type({ tag: "1" }).or({ tag: "2", pw: "string" }), { tag: 1, pw: "x" }, { tag: 1 }],
    ["an untagged union", Item.or({ name: "string", pw: "string" }), new Row(), { id: 1 }],
    [
      "any JSON",
      type({ a: "object.json", b: "object" }),
      { a: { list: [{ n: 1 }] }, b: [1] },
      { a: { list: [{ n: 1 }] }, b: [1] },
    ],
  ])("strips %s", async (_name, schema, result, expected) => {
    expect(await sent(schema, result)).toMatch(
      expected instanceof RegExp ? expected : new RegExp(`^${JSON.stringify(expected).replace(/[[\]{}]/g, "\\$&")}$`),
    );
  });

  test("keeps the order of the result's keys", async () => {
    expect(await sent(type({ b: "1", a: "2", "c?": "3" }), { c: 3, b: 1, a: 2 })).toBe('{"c":3,"b":1,"a":2}');
  });

  test("sends a Set and a Map, and finds a key that is not text when it meets one", async () => {
    const schema = type({ set: "Set", map: "Map" });
    expect(await sent(schema, { set: new Set([1n]), map: new Map([["a", 1]]) })).toBe('{"set":["1"],"map":{"a":1}}');
    expect(await sent(schema, { set: new Set(), map: new Map([[1, 1]]) })).toMatch(/Map with a key of type number/);
  });
});

describe.each([["valibot", v], ...zods])("Sets and Maps in %s", (_, lib) => {
  const Item = lib.object({ id: lib.bigint() });
  const schema = lib.object({ set: lib.set(Item), map: lib.map(lib.string(), lib.set(lib.date())) });
  const result = { set: new Set([{ id: 1n, pw: "x" }]), map: new Map([["__proto__", new Set([new Date(0)])]]) };

  test("are an array and an object", async () => {
    expect(await sent(schema, result)).toBe('{"set":[{"id":"1"}],"map":{"__proto__":["1970-01-01T00:00:00.000Z"]}}');
    expect(await sent(lib.set(lib.string()), new Set(["a"]))).toBe('["a"]');
    expect(await sent(lib.object({ any: lib.unknown() }), { any: [new Set([1n])] })).toBe('{"any":[["1"]]}');
  });

  test("are left to the app's serializer", async () => {
    const text = await sent(lib.map(lib.number(), Item), new Map([[1, { id: 1n, pw: "x" }]]), {
      serializer: superjson,
    });
    expect(superjson.parse(text)).toEqual(new Map([[1, { id: 1n }]]));
  });

  test("a Map whose keys are not text fails only an answer that has such a key", async () => {
    const response = lib.object({ a: lib.array(lib.map(lib.number(), Item)) });
    expect(await sent(response, { a: [new Map()] })).toBe('{"a":[{}]}');
    expect(await sent(response, { a: [new Map([[1, { id: 1n }]])] })).toMatch(/a Map with a key of type number/);
  });
});

test.each([
  ["file", v.object({ file: v.optional(v.file()) }), new File([], "a"), "a Blob or a File"],
  ["tag", z3.object({ tag: z3.symbol().optional() }), Symbol("a"), "a symbol"],
  ["pattern", z.object({ pattern: z.instanceof(RegExp).optional() }), /a/, "an instance of a class"],
  ["cache", ark3.type({ "cache?": "WeakMap" }), new WeakMap(), "an instance of a class"],
  ["blobs", v.object({ blobs: v.optional(v.set(v.blob())) }), new Set([new Blob([])]), "a Blob or a File"],
])(
  "a %s that JSON would lose is a warning, and fails only an answer that holds one",
  async (key, response, value, what) => {
    const warn = vi.spyOn(console, "warn").mockImplementation(() => {});
    const fault = `JSON cannot hold the response's ${key}(\\.\\*)?, ${what}`;
    expect(await sent(response, {})).toBe("{}");
    expect(await sent(response, { [key]: value })).toMatch(new RegExp(`^${fault}`));
    expect(warn.mock.calls).toEqual([[expect.stringMatching(new RegExp(`GET / .*${fault}`))]]);
    warn.mockRestore();
  },
);

test.each([
  ["valibot", v.record(v.string(), v.number())],
  ["zod", z.strictObject({})],
  ["zod 3", z3.record(z3.enum(["a"]))],
  ["arktype", ark3.type({ "[string]": "'a'" })],
])("a result that misfits in %s puts no control character in the log", async (_, response) => {
  const text = "a\r\nINFO \u001b[31m\u009b\u2028\u202eb";
  const message = await sent(response, { [text]: text });
  expect(message).toMatch(/^The response does not fit its schema: .*INFO/);
  expect(message).toMatch(/^[ -~]+$/);
});

test.each([
  ["a fallback", v.fallback(v.object({ id: v.number() }), new Row()), null],
  ["a default", z.object({ id: z.number() }).default(() => new Row()), undefined],
  ["a loose object", v.looseObject({ id: v.number() }), withToJSON({ id: 1 })],
  ["a passthrough", z3.object({ id: z3.number() }).passthrough(), withToJSON({ id: 1 })],
])("%s brings no toJSON with it", async (_name, schema, result) => {
  expect(await sent(schema, result)).toBe('{"id":1}');
});

test("a lazy schema that reads its input keeps the fields of the schema that it chose", async () => {
  const schema = v.lazy((input) => (input?.a ? v.object({ a: v.bigint() }) : v.object({ b: v.bigint() })));
  expect(await sent(schema, { a: 1n, pw: "x" })).toBe('{"a":"1"}');
});

describe("generated code", () => {
  const List = v.array(v.object({ id: v.number(), name: v.optional(v.string()) }));

  test("takes over from the second result on", async () => {
    const schema = v.array(v.object({ id: v.number() }));
    const run = vi.spyOn(schema, "~run");
    const { call } = serve({ routes: [route({ method: "GET", response: schema, handler: () => [new Row()] })] });
    for (let count = 0; count < 3; count++) expect((await call("/")).text).toBe('[{"id":1}]');
    expect(run).toHaveBeenCalledOnce();
  });

  test("shows middleware the stripped data, and sends what it makes of it", async () => {
    const seen = [];
    async function stamp(_request, next) {
      const answer = await next();
      seen.push(structuredClone(answer.getBody()));
      answer.getBody()[0].at = new Date(0);
      answer.getBody()[0].id = "one";
      return answer;
    }
    const text = await sent(List, ResponseEntity.ok().body([new Row()]), { middleware: [stamp] });
    expect([text, seen]).toEqual(['[{"id":"one","at":"1970-01-01T00:00:00.000Z"}]', [[{ id: 1 }], [{ id: 1 }]]]);
  });

  test("writes an answer of many times its buffer's size", async () => {
    const rows = Array.from({ length: 20_000 }, (_, id) => ({ id, name: id % 7 ? "plain" : "ünï" }));
    expect(await sent(List, rows)).toBe(JSON.stringify(rows));
  });

  test("runs a transform once for each result, and awaits an asynchronous part", async () => {
    const double = vi.fn((n) => n * 2);
    expect(await sent(z.object({ n: z.number().transform(double) }), { n: 2 })).toBe('{"n":4}');
    expect(double).toHaveBeenCalledTimes(2);
    expect(await sent(z.object({ n: z.number().transform(async (n) => n * 2) }), { n: 2 })).toBe('{"n":4}');
  });

  test("is done without, and the same bytes are sent, where the host forbids it", () => {
    const program = fileURLToPath(new URL("fixtures/send-rows.mjs", import.meta.url));
    const run = (...flags) => JSON.parse(execFileSync(process.execPath, [...flags, program], { encoding: "utf8" }));
    const [allowed, forbidden] = [run(), run("--disallow-code-generation-from-strings")];
    expect([allowed.libraryRuns, forbidden.libraryRuns]).toEqual([2, 6]);
    expect(forbidden.texts).toEqual(allowed.texts);
    expect(new Set(allowed.texts)).toEqual(
      new Set([String.raw`[{"id":"7","name":"é\"\ud800","at":"1970-01-01T00:00:00.000Z"}]`]),
    );
  });
});
