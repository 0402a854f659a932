import { route } from "@di-http/http";
import { type } from "arktype";
import { type as type2 } from "arktype2";
import * as v from "valibot";
import { describe, expect, test } from "vitest";
import * as z from "zod";
import * as mini from "zod/mini";
import * as z3 from "zod/v3";
import { serve } from "./serve.js";

const LONG = "1234567890123456789";
const FORM = "application/x-www-form-urlencoded";
const Integer = v.pipe(v.number(), v.integer());

/** Sends `numeral` as the field `id` in each way that there is, and gives the id that the handler got, or the status. */
async function everyWay(schema, numeral) {
  const echo = (part) => (request) => `${request[part].id}`;
  const { call, post } = serve({
    routes: [
      route({ method: "GET", path: "/params/:id", params: schema, handler: echo("params") }),
      ...["query", "headers", "cookies"].map((part) =>
        route({ method: "GET", path: `/${part}`, [part]: schema, handler: echo(part) }),
      ),
      ...["json", "form"].map((type) =>
        route({ method: "POST", path: `/${type}`, body: schema, type, handler: echo("body") }),
      ),
    ],
  });
  const answers = {
    params: await call(`/params/${numeral}`),
    query: await call(`/query?id=${numeral}`),
    headers: await call("/headers", { headers: { id: numeral } }),
    cookies: await call("/cookies", { headers: { cookie: `id=${numeral}` } }),
    form: await post("/form", `id=${numeral}`, FORM),
    jsonField: await post("/form", `id:json=${numeral}`, FORM),
    json: await post("/json", `{"id":${numeral}}`),
    // Generated code answers from the second request on.
    jsonAgain: await post("/json", `{"id":${numeral}}`),
  };
  return Object.fromEntries(
    Object.entries(answers).map(([way, { status, body }]) => [way, status === 200 ? body : status]),
  );
}

const outcomesOf = async (schema, numeral) => [...new Set(Object.values(await everyWay(schema, numeral)))];

describe.each([
  ["valibot", v.object({ id: Integer }), v.object({ id: v.bigint() })],
  ["zod", z.object({ id: z.int() }), z.object({ id: z.int64() })],
  ["zod/mini", mini.object({ id: mini.int() }), mini.object({ id: mini.coerce.bigint() })],
  ["zod 3", z3.object({ id: z3.number().int().optional() }), z3.object({ id: z3.bigint() })],
  ["arktype", type({ id: "number.integer" }), type({ id: "bigint" })],
  ["arktype 2", type2({ id: "number.integer > 0" }), type2({ id: "bigint" })],
])("%s", (_, integer, bigint) => {
  test.each([LONG, "9007199254740993", "1000000000000000001", "1.234567890123456789e18"])(
    "an integer schema refuses %s",
    async (numeral) => expect(await outcomesOf(integer, numeral)).toEqual([400]),
  );

  test("an integer schema takes the longest that is safe", async () => {
    expect(await outcomesOf(integer, "9007199254740991")).toEqual(["9007199254740991"]);
  });

  test("a bigint is exact from text, and refused as a JSON number", async () => {
    const { json, jsonAgain, jsonField, ...texts } = await everyWay(bigint, LONG);
    expect([json, jsonAgain, jsonField]).toEqual([400, 400, 400]);
    expect(new Set(Object.values(texts))).toEqual(new Set([LONG]));
  });
});

test("a long number that has lost no digit is still taken, and so is any for a field that is no integer", async () => {
  expect(await outcomesOf(v.object({ id: Integer }), "1e21")).toEqual(["1e+21"]);
  expect(await everyWay(v.object({ id: Integer }), "1234567890000000000")).toMatchObject({
    json: "1234567890000000000",
  });
  expect(await everyWay(v.object({ id: v.number() }), LONG)).toMatchObject({ json: "1234567890123456800" });
});

test.each([
  ["a list", v.array(v.object({ id: v.nullable(Integer) })), `[{"id":1},{"id":-${LONG}}]`, "1.id"],
  ["a Set", v.set(Integer), `[${LONG}]`, "0"],
  ["a Map", z3.map(z3.string(), z3.number().int()), `{"a":${LONG}}`, "a"],
  ["a number or a bigint", z.union([z.number(), z.bigint()]), LONG, ""],
  ["a number that becomes a bigint", v.pipe(v.number(), v.toBigint()), LONG, ""],
  ["a preprocessed bigint", z.preprocess(BigInt, z.bigint()), LONG, ""],
])("a rounded integer is found in %s", async (_, body, text, path) => {
  const { post } = serve({ routes: [route({ method: "POST", body, handler() {} })] });
  expect((await post("/", text)).body.issues).toEqual([
    { in: "body", path, message: expect.stringMatching(/loses digits/) },
  ]);
});
