import { pathOf, validateBounded } from "@di-http/schema/internal";
import { type } from "arktype";
import fc from "fast-check";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import * as z3 from "zod/v3";
import { libraries, specs, valuesOf } from "./samples.js";

const SEED = Number(process.env.SEED ?? 17);
const SCHEMAS = Number(process.env.SCHEMAS ?? 40);

const cases = fc.sample(specs, { seed: SEED, numRuns: SCHEMAS }).map((spec, at) => {
  return { spec, values: fc.sample(valuesOf(spec), { seed: SEED + at, numRuns: 8 }) };
});

// A schema with a recursive part is bounded however small the value is.
const TREE = { value: 1, next: null };

async function outcomeOf(validate) {
  try {
    const { issues, value } = await validate();
    return issues ? { issues: Array.from(issues, (issue) => `${pathOf(issue)}: ${issue.message}`) } : { value };
  } catch (error) {
    return { throws: error.name };
  }
}

/** The outcome by the library alone, and the bounded one. */
const both = async (schema, value, plenty?) => [
  await outcomeOf(() => schema["~standard"].validate(value)),
  await outcomeOf(() => validateBounded(schema, value, plenty)),
];
// arktype throws as it words some issues, which may lie past those that are looked for.
const verdictOf = (outcome) => ("value" in outcome ? outcome : "refused");
const many = (length, item) => Array.from({ length }, (_, at) => item(at));

describe.each(Object.entries(libraries))("in %s", (library, build) => {
  test("the output and the issues are the library's, and the verdict is too when one issue is plenty", async () => {
    const seen = new Set();
    for (const { spec, values } of cases) {
      let schema;
      try {
        schema = build(["tuple", ["array", spec], ["tree", ["integer"]]]);
      } catch (error) {
        // arktype refuses some unions and defaults outright.
        if (library.startsWith("arktype")) continue;
        throw error;
      }
      for (const items of [values, ...values.map((one) => [one, one])]) {
        const value = [items, TREE];
        const [expected, bounded] = await both(schema, value, 1000);
        // arktype 2 throws on its first meeting with a few odd values, and not on the next.
        if (expected.throws) continue;
        expect(bounded, fc.stringify([spec, value])).toEqual(expected);
        expect(verdictOf((await both(schema, value, 1))[1]), fc.stringify([spec, value])).toEqual(verdictOf(expected));
        seen.add(Object.keys(expected)[0]);
      }
    }
    expect([...seen]).toEqual(expect.arrayContaining(["value", "issues"]));
  });
});

describe.each([
  [
    "valibot",
    v,
    (schema, test) => v.pipe(schema, v.check(test)),
    (schema, test) => v.pipeAsync(schema, v.checkAsync(test)),
    v.arrayAsync,
  ],
  ["zod", z, (schema, test) => schema.refine(test), (schema, test) => schema.refine(test), z.array],
  ["zod 3", z3, (schema, test) => schema.refine(test), (schema, test) => schema.refine(test), z3.array],
])("%s", (_, lib, checked, checkedLater, arrayLater) => {
  const Row = lib.object({ name: lib.string() });

  test("gives the same output once options are cut short and results remembered", async () => {
    const Node = lib.lazy(() =>
      lib.union(["a", "b"].map((kind) => lib.object({ children: lib.array(Node), kind: lib.literal(kind) }))),
    );
    const grow = (depth, at) => ({
      kind: "ab"[at % 2],
      extra: 1,
      children: many(depth && 3, (nth) => grow(depth - 1, at + nth)),
    });
    const [expected, bounded] = await both(Node, grow(5, 1));
    expect(expected.value.children).toHaveLength(3);
    expect(bounded).toEqual(expected);
  });

  test("a check on a list is never shown members that were passed over", async () => {
    const Rows = checked(lib.array(checked(Row, ({ name }) => !!name)), (rows) =>
      rows.every(({ name }) => name.trim()),
    );
    const [, { issues }] = await both(Rows, [...many(2000, () => ({ name: "" })), null]);
    expect(issues.slice(0, 100).map((issue) => issue.split(":")[0])).toEqual(many(100, String));
  });

  test("an option with very many issues leaves the next its chance", async () => {
    const value = many(10_000, (at) => at);
    expect((await both(lib.union([lib.array(Row), lib.array(lib.number())]), value))[1]).toEqual({ value });
  });

  test("an asynchronous list keeps its order, and is given up after a batch that is wrong", async () => {
    let calls = 0;
    const schema = arrayLater(checkedLater(lib.number(), async (number) => ++calls && number >= 0));
    const value = many(5500, (at) => at);
    expect(await validateBounded(schema, value)).toMatchObject({ value });
    expect((await both(schema, [...value, -1]))[1].issues).toEqual([expect.stringMatching(/^5500: /)]);
    calls = 0;
    expect(
      (
        await validateBounded(
          schema,
          many(5500, () => -1),
        )
      ).issues.length,
    ).toBeGreaterThan(100);
    expect(calls).toBeLessThan(2500);
  });

  test("the author's own calls still give every issue", async () => {
    const [Rows, value] = [lib.array(Row), many(2000, () => ({}))];
    expect(validateBounded(Rows, value).issues).toHaveLength(101);
    expect(Rows["~standard"].validate(value).issues).toHaveLength(2000);
  });
});

test("arktype's own calls still give every issue", () => {
  const [Names, value] = [type("string[]"), many(2000, () => 1)];
  expect(validateBounded(Names, value).issues).toHaveLength(101);
  expect(Names["~standard"].validate(value).issues).toHaveLength(2000);
});

test("keys that only one side of a zod intersection knows are all checked", async () => {
  const side = (letter) => z.record(z.string().startsWith(letter), z.number());
  const keys = Object.fromEntries([...many(600, (at) => [`a${at}`, 1]), ...many(600, (at) => [`b${at}`, 1])]);
  for (const value of [keys, { ...keys, c: 1 }, { ...keys, b: "1" }]) {
    const [expected, bounded] = await both(z.intersection(side("a"), side("b")), value);
    expect(verdictOf(bounded)).toEqual(verdictOf(expected));
  }
});

const KINDS = ["a", "b"];
const ByGetter = z.union(
  KINDS.map((kind) =>
    z.object({
      get next() {
        return ByGetter.optional();
      },
      kind: z.literal(kind),
    }),
  ),
);
const LaterInValibot = v.unionAsync(
  KINDS.map((kind) =>
    v.objectAsync({ next: v.optionalAsync(v.lazyAsync(() => LaterInValibot)), kind: v.literal(kind) }),
  ),
);
function laterIn(lib) {
  const option = (kind) => lib.object({ next: lib.lazy(() => Chain).optional(), kind: lib.literal(kind) });
  const Chain = lib.union(KINDS.map((kind) => option(kind).refine(async () => true)));
  return Chain;
}

test.each([
  ["a getter in zod", ByGetter],
  ["an asynchronous valibot schema", LaterInValibot],
  ["an asynchronous zod schema", laterIn(z)],
  ["an asynchronous zod 3 schema", laterIn(z3)],
])("a union that is recursive through %s answers for 60 levels", async (_, schema) => {
  const chain = (last) => many(60, () => "b").reduce((next, kind) => ({ next, kind }), { kind: last });
  expect(await outcomeOf(() => validateBounded(schema, chain("a")))).toEqual({ value: chain("a") });
  expect(await outcomeOf(() => validateBounded(schema, chain("c")))).toEqual({ issues: [expect.any(String)] });
});
