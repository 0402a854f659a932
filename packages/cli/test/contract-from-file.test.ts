import { readFileSync } from "node:fs";
import { join } from "node:path";
import { transform } from "esbuild";
import * as v from "valibot";
import { beforeAll, describe, expect, test } from "vitest";
import { parse } from "yaml";
import { project } from "./project.js";

const SHOP = readFileSync(join(import.meta.dirname, "fixtures/shop.yaml"), "utf8");
const json = (schema: unknown) => ({ description: "OK", content: { "application/json": { schema } } });
const ref = (name: string) => ({ $ref: `#/components/schemas/${name}` });
const documentOf = (schemas: Record<string, unknown>) => ({
  openapi: "3.1.0",
  info: { title: "Ünïcode", version: "1" },
  paths: Object.fromEntries(
    Object.keys(schemas).map((name) => [`/${name}`, { get: { responses: { 200: json(ref(name)) } } }]),
  ),
  components: { schemas },
});

describe("an OpenAPI 3.0 file as people have them", () => {
  const shop = project({ "shop.yaml": SHOP });
  let warnings: string[];
  let api: Record<string, v.GenericSchema>;
  beforeAll(async () => {
    const { code, stdout, stderr } = await shop.run("contract", "--from", "shop.yaml");
    expect({ code, stdout }).toEqual({ code: 0, stdout: "Wrote api.ts: 7 endpoints.\n" });
    warnings = stderr.trim().split("\n");
    api = await shop.load("api.ts");
  });

  test("gives a client whose types follow the document, through recursive schemas too", async () => {
    shop.write(
      "use.ts",
      `import { createClient } from "@di-http/contract";
      import { Api, NoSuchPet } from "./api.js";
      const client = createClient(Api, { baseUrl: "/" });
      const { data, error } = await client.getPetsByPetId({ params: { "pet-id": 1 }, headers: { "x-trace": "a" } });
      export const id: number | undefined = error instanceof NoSuchPet ? error.data.id : data?.id;
      export const lives: number | undefined = data?.kind === "cat" ? data.lives : 0;
      const tree = (await client.all({ body: { tree: { children: [{ children: [] }] } } })).data!;
      export const born: Date | null | undefined = tree.children[0].forest?.a.parent?.pet?.born;
      // @ts-expect-error
      await client.all({ body: { tree: { children: [{ children: [1] }] } } });
      // @ts-expect-error
      await client.petsReplaceOne({ params: { "pet-id": 1 }, body: { kind: "cat" } });
      export const others = [client.deleteThen, client.list, client.list2, client.get2ndReport];`,
    );
    expect(await shop.typeErrors("use.ts")).toBe("");
  });

  const dog = { kind: "Dog", name: "Rex", barks: true };
  test.each([
    ["PetInput", { kind: "cat", name: "Tom", id: 1, chip: "c" }, { kind: "cat", name: "Tom", chip: "c", lives: 9 }],
    ["PetInput", { ...dog, born: null }, { ...dog, born: null }],
    ["Pet", { ...dog, id: 1, chip: "c" }, { ...dog, id: 1 }],
    ["Pet", { kind: "cat", name: "Tom", id: 1 }, { kind: "cat", name: "Tom", id: 1 }],
    ["Pet", dog, undefined],
    ["PetInput", { ...dog, kind: "Cat" }, undefined],
    ["TreeInput", { children: [], parent: null }, { children: [], parent: null, colour: "green" }],
    ["Tree", { children: [{ children: [], colour: "blue" }] }, undefined],
    ["Json", { a: [{ b: "c" }] }, { a: [{ b: "c" }] }],
    ["Json", { a: [1] }, undefined],
    ["Payment", { method: "Card", pan: "1" }, { method: "Card", pan: "1" }],
    ["Payment", { method: "Card" }, undefined],
    ["Contact", { phone: "1-2/" }, { phone: "1-2/" }],
    ["Contact", {}, undefined],
    ["Loose", { b: "kept" }, { b: "kept" }],
    ["Narrowed", dog, dog],
    ["Narrowed", { ...dog, name: "Rexy" }, undefined],
    ["Narrowed", { ...dog, name: "" }, undefined],
    ["Narrowed", { ...dog, born: null }, undefined],
    ["OddNames", { any: 1 }, { any: 1 }],
    ["OddNames2", { 'a b"c': '"); process.exit(7); ("' }, { 'a b"c': '"); process.exit(7); ("' }],
    ["OddNames2", { other: 1 }, undefined],
    ["ApiDate", { at: new Date(0) }, { at: new Date(0) }],
  ])("%s makes of %j %j", (name, given, made) => {
    const { success, output } = v.safeParse(api[name]!, given);
    expect(success ? output : undefined).toEqual(made);
  });

  test("names what it cannot express, with its place", () => {
    expect(warnings.map((line) => /^warning: (\S+): /.exec(line)?.[1]).sort()).toEqual([
      "#/components/schemas/Endless/oneOf",
      "#/components/schemas/Narrowed/allOf/1/not",
      "#/components/schemas/odd-names",
      "#/components/schemas/odd-names/properties/$ref/maximum",
      "#/components/schemas/odd-names/properties/python/pattern",
      "#/paths/~1pets/get/parameters/1",
      "#/paths/~1pets/get/parameters/3/schema/default",
      "#/paths/~1pets/post/callbacks",
      "#/paths/~1pets/post/requestBody/content/multipart~1form-data/encoding/tags",
      "#/paths/~1pets~1/get",
      "#/paths/~1pets~1{pet-id}/put/requestBody/content",
      "#/paths/~1pets~1{pet-id}/put/responses/202",
    ]);
  });

  test("--check minds the content and not the layout", async () => {
    const check = (output: string) => shop.run("contract", "--from", "shop.yaml", "--check", "--output", output);
    shop.write("formatted.ts", (await transform(shop.read("api.ts"), { loader: "ts" })).code.replaceAll("\n", "\r\n"));
    shop.write("stale.ts", shop.read("api.ts").replace("v.maxLength(3)", "v.maxLength(4)"));
    const [formatted, stale, absent] = await Promise.all(["formatted.ts", "stale.ts", "absent.ts"].map(check));
    expect(formatted).toMatchObject({ code: 0, stdout: "formatted.ts is up to date.\n" });
    expect(stale).toMatchObject({ code: 1, stderr: expect.stringContaining("stale.ts is out of date") });
    expect(absent).toMatchObject({ code: 1, stderr: expect.stringContaining("absent.ts does not exist") });
    expect(shop.read("stale.ts")).toContain("v.maxLength(4)");
  });
});

test("text from the document stays text, wherever it stands", async () => {
  const texts = ['"', "'", "`${", "\\", "\\'\"", "*/", "\n", "\r", "\u2028", "\u202e", "\ud800", "/"].map(
    (breaker) => `a${breaker}+(globalThis.ran=1)+${breaker}`,
  );
  const document = documentOf({
    All: {
      type: "object",
      properties: Object.fromEntries(
        texts.map((text) => [text, { description: text, enum: [text, "b"], default: text, examples: [text] }]),
      ),
    },
  });
  for (const [at, text] of texts.entries())
    Object.assign(document.paths, {
      [`/${at}`]: {
        get: {
          operationId: text,
          summary: text,
          tags: [text],
          security: [{ [text]: [text] }],
          parameters: [{ name: text, in: "query", schema: { type: "string", format: text, minLength: text } }],
          responses: { 200: json({ type: "string", format: "binary", contentMediaType: text }) },
        },
      },
    });
  const own = project({
    "api.json": { ...document, info: { title: texts.join("") }, servers: [{ url: texts.join("") }] },
  });
  expect((await own.run("contract", "--from", "api.json")).code).toBe(0);

  const { All } = await own.load("api.ts");
  expect(globalThis).not.toHaveProperty("ran");
  const whole = Object.fromEntries(texts.map((text) => [text, text]));
  expect(v.parse(All, whole)).toEqual(whole);
  expect(texts.map((text) => v.getDescription(All.entries[text].wrapped))).toEqual(texts);
  expect(own.read("api.ts")).not.toMatch(/[\r\u2028\u202e]/);
  expect(await own.typeErrors("api.ts")).toBe("");
});

test("OpenAPI 3.1 has type lists, const, tuples, keywords beside a $ref, and parts in other files", async () => {
  const own = project({
    "api.json": documentOf({
      Maybe: { type: ["integer", "string", "null"], exclusiveMinimum: 0, minLength: 2 },
      Pair: { type: "array", prefixItems: [{ const: true }, { type: "number" }], items: false },
      Short: { ...ref("Maybe"), maxLength: 2 },
      Keyed: { type: "object", propertyNames: { pattern: "^\\p{Lu}$" }, additionalProperties: { type: "number" } },
      Outside: { type: "array", items: { $ref: "parts/line%20item.yaml" } },
    }),
    "parts/line item.yaml": "properties: { next: { $ref: 'line item.yaml' }, n: { type: number, if: {} } }",
  });
  const { stderr } = await own.run("contract", "--from", "api.json");
  expect(stderr).toMatch(/^warning: parts\/line item.yaml#\/properties\/n\/if: .*\n$/);
  const api = await own.load("api.ts");
  const taken = (name: string, ...values: unknown[]) => values.filter((value) => v.is(api[name], value));
  expect(taken("Maybe", 1, "ab", null, 0, 1.5, "a", true)).toEqual([1, "ab", null]);
  expect(taken("Pair", [true, 1], [false, 1], [true, 1, 2])).toEqual([[true, 1]]);
  expect(taken("Short", "ab", "abc", "a", 100)).toEqual(["ab", 100]);
  expect(taken("Keyed", { É: 1 }, { é: 1 })).toEqual([{ É: 1 }]);
  expect(taken("LineItem", { next: { n: 1 } }, { next: { n: "1" } })).toEqual([{ next: { n: 1 } }]);
  expect(await own.typeErrors("api.ts")).toBe("");
});

test("a decimal multipleOf takes every price, and nothing between", async () => {
  const own = project({ "a.json": documentOf({ Price: { type: "number", multipleOf: 0.01, default: 0.07 } }) });
  expect(await own.run("contract", "--from", "a.json")).toMatchObject({ code: 0, stderr: "" });
  const { Price } = await own.load("api.ts");
  const prices = Array.from({ length: 3000 }, (_, cents) => cents / 100).concat(-1.1, 123456789.07);
  expect(prices.filter((price) => !v.is(Price, price))).toEqual([]);
  expect([0.001, 19.995, 123456789.071].filter((price) => v.is(Price, price))).toEqual([]);
});

test("a chain of references may be longer than the stack is deep", async () => {
  const links = Array.from({ length: 3000 }, (_, at) => [`S${at}`, { properties: { next: ref(`S${at + 1}`) } }]);
  const schemas = { ...Object.fromEntries(links), S3000: { type: "null" } };
  const own = project({ "api.json": { ...documentOf({ S0: {} }), components: { schemas } } });
  expect(await own.run("contract", "--from", "api.json")).toMatchObject({ code: 0, stderr: "" });
  expect(own.read("api.ts")).toContain("export const S2999 = v.pipe(v.object({ next: v.optional(S3000) })");
});

test("a file gives the same contract as JSON or YAML, however it was saved", async () => {
  const yaml = "openapi: 3.0.0\npaths:\n  /é:\n    get:\n      summary: |\n        Ça\n        va\n";
  const files = {
    "plain.yaml": Buffer.from(yaml),
    "windows.yaml": Buffer.from(`\ufeff${yaml.replaceAll("\n", "\r\n")}`),
    "wide.yaml": Buffer.from(`\ufeff${yaml}`, "utf16le"),
    "unmarked.yaml": Buffer.from(yaml, "utf16le").swap16(),
    "tabs.json": Buffer.from(`\ufeff${JSON.stringify(parse(yaml), undefined, "\t")}`),
  };
  const own = project(files);
  const runs = await Promise.all(Object.keys(files).map((file) => own.run("contract", "--from", file, "-o", "-")));
  expect(runs[0]!.stdout).toContain('summary: "Ça\\nva\\n"');
  for (const run of runs) expect(run).toEqual(runs[0]);
});

describe("a failure says why, and leaves the output as it was", () => {
  const own = project({
    "api.ts": "old",
    "app.ts": 'import "./api.js";',
    "swagger.json": { swagger: "2.0", paths: {} },
    "remote.json": documentOf({ A: { $ref: "https://example.com/a.json" } }),
    "dangling.json": documentOf({ A: ref("B") }),
    "broken.yaml": "openapi: 3.0.0\npaths: {\n  a: [",
    "latin.yaml": Buffer.from("openapi: 3.0.0\ninfo: { title: Café }\npaths: {}", "latin1"),
    "empty.json": documentOf({}),
    "invalid.json": { openapi: "3.0.0", paths: { "/a": { get: { parameters: 1 } } } },
  });

  test.concurrent.for<[string, number, string]>([
    ["--from swagger.json", 1, "swagger.json is Swagger 2. Convert it to OpenAPI 3 first."],
    ["--from remote.json", 1, "refers to https://example.com/a.json. Nothing is downloaded"],
    ["--from https://example.com/a.json", 1, "Nothing is downloaded"],
    ["--from dangling.json", 1, "#/components/schemas/B, which does not exist."],
    ["--from broken.yaml", 1, "at line 3"],
    ["--from latin.yaml", 1, "line 2 is not UTF-8"],
    ["--from empty.json", 1, "There is no operation to write in empty.json."],
    ["--from invalid.json", 1, "Is it valid OpenAPI?"],
    ["--from empty.json --controllers src", 2, "--controllers has no use"],
    ["--from empty.json --output empty.json", 2, "--output is a .ts or .mts file"],
    ["--controllers api.ts", 2, "api.ts is the app's own code"],
    ["--controllers app.ts", 2, "api.ts is the app's own code"],
  ])("%s", async ([flags, code, message], { expect }) => {
    const stderr = expect.stringContaining(message);
    expect(await own.run("contract", ...flags.split(" "))).toEqual({ code, stdout: "", stderr });
    expect(own.read("api.ts")).toBe("old");
  });
});
