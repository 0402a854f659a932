import { createRequire, SourceMap } from "node:module";
import { diHttp } from "@di-http/cli/vite";
import { build as esbuild } from "esbuild";
import { build as vite } from "vite";
import { describe, expect, test } from "vitest";
import { node, project, root } from "./project.js";

type Project = ReturnType<typeof project>;

/** `schema` defines `Item`, which has a number `id`. */
const worker = (schema: string) => `${schema}
import { Controller, createApp, POST, RequestBody, RequestQuery, ResponseBody } from "@di-http/http";
import { toWorker } from "@di-http/itty";
@Controller()
class Items {
  @POST() @RequestQuery(Item) @RequestBody(Item) @ResponseBody(Item)
  add({ query, body }) { return { id: query.id + body.id, secret: "kept back" }; }
}
export default toWorker(createApp({ controllers: [Items] }));`;

const VALIBOT = `import * as v from "valibot"; const Item = v.object({ id: v.number() });`;
const ZOD = `import * as z from "zod/mini"; const Item = z.object({ id: z.number() });`;
const BY_HAND = `const validate = (given) => (+given?.id ? { value: { id: +given.id } } : { issues: [{ message: "No id" }] });
  const Item = { "~standard": { version: 1, vendor: "mine", validate } };`;

const partsIn = (code: string) => [
  ...["valibot", "zod", "arktype"].filter((name) => !code.includes(`cannot read ${name} schemas`)),
  ...(code.includes("new Function") ? ["generator"] : []),
];

/** Vitest would compile a bundle that it imported. */
const load = createRequire(import.meta.url);

async function expectToServe(file: string) {
  const { fetch } = load(file).default;
  const headers = { "content-type": "application/json" };
  const post = (body: string) => fetch(new Request("http://localhost/?id=1", { method: "POST", headers, body }));
  // The generator is first asked for the second request.
  for (const id of [2, 3, 4]) expect(await (await post(`{"id":${id}}`)).json()).toEqual({ id: id + 1 });
  expect((await post(`{"id":"x"}`)).status).toBe(400);
}

const BUILDERS = {
  async "di-http build"(app: Project, external: string[]) {
    const flags = external.flatMap((name) => ["--external", name]);
    const { code, stderr } = await app.run("build", "-t", "worker", "-c", "main.ts", "--minify", ...flags);
    expect({ code, stderr }).toEqual({ code: 0, stderr: "" });
  },
  async Vite(app: Project, external: string[], conditions = ["workerd"]) {
    await vite({
      root: app.folder,
      configFile: false,
      logLevel: "error",
      plugins: [diHttp()],
      ssr: { noExternal: true, external, resolve: { conditions } },
      build: { ssr: "main.ts", rollupOptions: { output: { entryFileNames: "worker.mjs" } } },
    });
  },
};

const { outputFiles } = await esbuild({
  stdin: { contents: `${ZOD} export { Item };`, resolveDir: root },
  bundle: true,
  minify: true,
  format: "esm",
  write: false,
});

const ALL = ["valibot", "zod", "arktype"];

describe.each(Object.entries(BUILDERS))("%s", (_, build) => {
  test.concurrent.each([
    ["valibot", VALIBOT, [], ["valibot"]],
    ["a hand-written schema", BY_HAND, [], []],
    ["a file that has its own copy of zod", `import { Item } from "./copy.js";`, [], ["zod"]],
    ["an external package, which may bring any validator", `import { Item } from "schemas";`, ["schemas"], ALL],
    [
      "an import by a computed name",
      `${VALIBOT} globalThis.load = (name) => import(/* @vite-ignore */ name);`,
      [],
      ALL,
    ],
  ])("keeps the readers that a Worker may need with %s", async (_name, schema, external, parts) => {
    const app = project({
      "main.ts": worker(schema),
      "copy.js": outputFiles[0].text,
      "node_modules/schemas/package.json": { name: "schemas", type: "module", exports: "./index.js" },
      "node_modules/schemas/index.js": `${ZOD} export { Item };`,
    });
    await build(app, external);
    expect(partsIn(app.read("dist/worker.mjs"))).toEqual(parts);
    await expectToServe(app.path("dist/worker.mjs"));
  });
});

test.concurrent("Vite keeps the generator off workerd, and the reader of a validator that is imported later", async () => {
  const app = project({
    "main.ts": worker(`${VALIBOT} globalThis.later = () => import("./later.js");`),
    "later.js": `${ZOD} export { Item };`,
  });
  await BUILDERS.Vite(app, [], ["node"]);
  expect(partsIn(app.read("dist/worker.mjs"))).toEqual(["valibot", "zod", "generator"]);
  await expectToServe(app.path("dist/worker.mjs"));
});

test.concurrent("a minified Lambda keeps the generator, the names that are read, and a true source map", async () => {
  const app = project({
    "main.ts": `${ZOD}
import { ContainerError } from "@di-http/core";
import { Controller, createApp, GET, ResponseBody } from "@di-http/http";
import { toLambda } from "@di-http/lambda";
@Controller() class Items { @GET() @ResponseBody(Item) read() { return { id: 1 }; } }
function audit() {}
export const names = [Items.name, audit.name, ContainerError.name];
export const handler = toLambda(createApp({ controllers: [Items] }));
export const marker = "on the ninth line";`,
  });
  expect((await app.run("build", "-t", "lambda", "-c", "main.ts", "--minify", "--sourcemap")).code).toBe(0);
  const code = app.read("dist/lambda.mjs");
  expect(partsIn(code)).toEqual(["zod", "generator"]);
  const { names } = load(app.path("dist/lambda.mjs"));
  expect(names).toEqual(["Items", "audit", "ContainerError"]);

  expect(code).toMatch(/\n\/\/# sourceMappingURL=lambda\.mjs\.map\n$/);
  const before = code.slice(0, code.indexOf(`"on the ninth line"`)).split("\n");
  const map = new SourceMap(JSON.parse(app.read("dist/lambda.mjs.map")));
  expect(map.findEntry(before.length - 1, before.at(-1)!.length)).toMatchObject({
    originalSource: "../main.ts",
    originalLine: 8,
  });
});

test.concurrent("a schema that reaches a bundle from outside its graph is refused, not run without its limits", async () => {
  const app = project({
    "main.ts": worker("const Item = globalThis.given;"),
    "host.js": `${ZOD} globalThis.given = Item;
      const { default: worker } = await import("./dist/worker.mjs");
      console.log((await worker.fetch(new Request("http://localhost/?id=1", { method: "POST" }))).status);`,
  });
  await BUILDERS.Vite(app, []);
  const { stdout, stderr } = await node(["host.js"], app.folder).done;
  expect(stdout).toBe("500\n");
  expect(stderr).toContain("This bundle cannot read zod schemas, since no module in it imports zod.");
});
