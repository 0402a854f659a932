import { existsSync, readFileSync } from "node:fs";
import { ResponseStatusError, route } from "@di-http/http";
import { applyPatch, JsonPatch } from "@di-http/http/patch";
import { Ajv2020 } from "ajv/dist/2020.js";
import fc from "fast-check";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import { serve } from "./serve.js";

function failureOf(document, patch, options?) {
  try {
    applyPatch(document, patch, options);
  } catch (error) {
    expect(error).toBeInstanceOf(ResponseStatusError);
    return `${error.status} ${error.message}`;
  }
  return "no failure";
}

const DATA = new URL("../../../../shared/data/json-patch/", import.meta.url);

describe.skipIf(!existsSync(DATA))("json-patch-tests", () => {
  test.each(["tests.json", "spec_tests.json"])("%s", (file) => {
    // An operation with two `op` members cannot be told from a sound one once it has been parsed.
    const cases = JSON.parse(readFileSync(new URL(file, DATA), "utf8")).filter(({ error }) => !/two 'op'/.test(error));
    expect(cases.length).toBeGreaterThan(15);
    for (const { doc, patch, expected = doc, error, comment } of cases) {
      const before = JSON.stringify([doc, patch]);
      if (error) expect.soft(failureOf(doc, patch), error).toMatch(/^(400|409|422) /);
      else expect.soft(applyPatch(doc, patch), comment).toEqual(expected);
      expect(JSON.stringify([doc, patch])).toBe(before);
    }
  });
});

describe("on a route", () => {
  const Todo = v.object({ title: v.string(), tags: v.array(v.string()) });
  const todo = { title: "Shop", tags: ["a"] };
  const handler = ({ body }) => applyPatch(todo, body, { schema: Todo });
  const { post } = serve({ routes: [route({ method: "POST", body: JsonPatch, handler })] });

  test.each(["application/json", "application/json-patch+json"])(
    "takes %s, and gives the schema's output",
    async (type) => {
      const patch = [
        { op: "add", path: "/tags/-", value: "b" },
        { op: "add", path: "/owner", value: "me" },
      ];
      expect((await post("/", patch, type)).body).toEqual({ title: "Shop", tags: ["a", "b"] });
    },
  );

  test("a malformed patch lists every fault", async () => {
    const { status, body } = await post("/", [
      { op: "set", path: "title" },
      { op: "add", path: "/~" },
      { op: "move", path: "" },
      1,
    ]);
    expect([status, body.issues.map(({ path }) => path)]).toEqual([
      400,
      ["0.op", "0.path", "1.path", "1.value", "2.from", "3"],
    ]);
    expect((await post("/", { op: "remove", path: "/title" })).body.detail).toContain("Expected an array");
  });

  test.each([
    [
      { op: "test", path: "/title", value: "x" },
      409,
      'Operation 1 (test "/title") failed: the value there is different.',
    ],
    [{ op: "remove", path: "/due" }, 422, 'Operation 1 (remove "/due") failed: nothing is at "/due".'],
    [{ op: "add", path: "/tags/01", value: "x" }, 422, 'the index must be "-" or from 0 to 2'],
    [{ op: "replace", path: "/tags/length", value: 1e9 }, 422, 'nothing is at "/tags/length"'],
    [{ op: "move", from: "/tags", path: "/tags/0" }, 422, "into itself"],
    [{ op: "remove", path: "" }, 422, "the whole document"],
    [{ op: "replace", path: "/title", value: 1 }, 422, "The patched document is not valid: title: "],
  ])("%j is a %i, and the step before it is undone", async (operation, status, detail) => {
    const { body } = await post("/", [{ op: "add", path: "/tags/0", value: "z" }, operation]);
    expect(body).toMatchObject({ status, detail: expect.stringContaining(detail) });
    expect(todo).toEqual({ title: "Shop", tags: ["a"] });
  });
});

test("the result shares nothing with the document, the patch or itself", () => {
  const [document, value] = [{ kept: {}, due: new Date(0) }, {}];
  const result = applyPatch(document, [
    { op: "add", path: "/added", value },
    { op: "copy", from: "/added", path: "/copy" },
    { op: "test", path: "/due", value: "1970-01-01T00:00:00.000Z" },
  ]);
  expect(result).toStrictEqual({ kept: {}, due: new Date(0), added: {}, copy: {} });
  expect(new Set([document.kept, document.due, value, ...Object.values(result)]).size).toBe(7);
});

describe("prototypes", () => {
  test.each([
    [{ op: "add", path: "/__proto__/admin", value: true }, 400],
    [{ op: "add", path: "/a/__proto__", value: { admin: true } }, 400],
    [{ op: "copy", from: "/__proto__", path: "/b" }, 400],
    [{ op: "add", path: "/constructor/prototype/admin", value: true }, 422],
    [{ op: "copy", from: "/constructor", path: "/b" }, 422],
    [{ op: "remove", path: "/toString" }, 422],
  ])("%j is a %i", (operation, status) => {
    expect(failureOf({ a: {} }, [operation])).toMatch(`${status} `);
    expect({}.admin).toBeUndefined();
  });

  test("such names are plain data in a document or a value", () => {
    const value = JSON.parse('{"__proto__":{"admin":true}}');
    const result = applyPatch({ constructor: {} }, [{ op: "add", path: "/constructor/prototype", value }]);
    expect(JSON.stringify(result)).toBe('{"constructor":{"prototype":{"__proto__":{"admin":true}}}}');
    expect(result.constructor.prototype.admin).toBeUndefined();
  });
});

describe("limits", () => {
  const times = (count, ...operations) => Array.from({ length: count }, () => operations).flat();

  test("copying stops before it can double without end, or repeat a long text", () => {
    const doubling = times(60, { op: "copy", from: "", path: "/-" });
    expect(failureOf([], doubling)).toMatch(/^422 Operation \d+ \(copy "\/-"\).* limit of 1048576 bytes/);
    const repeating = times(20, { op: "copy", from: "/0", path: "/-" });
    expect(failureOf(["x".repeat(100_000)], repeating)).toMatch("Operation 10 ");
    expect(applyPatch(["x".repeat(100_000)], repeating, { limits: { copied: 3e6 } })).toHaveLength(21);
  });

  test("nesting cannot be built up by moves", () => {
    const wrap = [
      { op: "add", path: "/outer", value: {} },
      { op: "move", from: "/a", path: "/outer/a" },
      { op: "move", from: "/outer", path: "/a" },
    ];
    expect(failureOf({ a: 1 }, times(127, ...wrap))).toBe("no failure");
    expect(failureOf({ a: 1 }, times(128, ...wrap))).toMatch(/^422 .* limit of 128 levels/);
  });

  test("operations are counted", () => {
    expect(failureOf([], times(10_001, { op: "add", path: "/0", value: 1 }))).toMatch(/^422 .* limit of 10000/);
  });
});

describe("on random operations", () => {
  const keys = fc.constantFrom("/a", "/b", "/0", "/1", "/-", "/", "/length", "/constructor", "/toJSON");
  const pointer = fc.array(keys, { maxLength: 3 }).map((all) => all.join(""));
  const op = fc.constantFrom("add", "remove", "replace", "move", "copy", "test", "other");
  const operation = fc.record({ op, path: pointer, from: pointer, value: fc.jsonValue() }, { requiredKeys: ["path"] });
  const patches = fc.array(operation, { maxLength: 3 });

  test("the only failure is a 4xx, and the document stays whole", () => {
    const document = { a: [{ b: null }, "text"], b: { a: {} } };
    const before = JSON.stringify(document);
    const holds = (patch) => /^(4|no failure)/.test(failureOf(document, patch)) && JSON.stringify(document) === before;
    fc.assert(fc.property(patches, holds), { seed: 4, numRuns: 1000 });
  });

  test("the JSON Schema agrees with the validator", () => {
    const { jsonSchema, validate } = JsonPatch["~standard"];
    const fits = new Ajv2020({ validateFormats: false }).compile(jsonSchema.input({ target: "draft-2020-12" }));
    fc.assert(
      fc.property(patches, (patch) => fits(patch) === !validate(patch).issues),
      { seed: 5, numRuns: 300 },
    );
  });
});

test("an asynchronous schema is refused rather than skipped", () => {
  expect(() => applyPatch({}, [], { schema: v.objectAsync({}) })).toThrow("asynchronous schema");
});
