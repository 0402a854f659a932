import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import { promisify } from "node:util";
import { execFile } from "node:child_process";
import { afterAll, expect, test } from "vitest";

const root = mkdtempSync(join(tmpdir(), "di-http discover "));
symlinkSync(join(import.meta.dirname, "../../../node_modules"), join(root, "node_modules"), "junction");
writeFileSync(join(root, "package.json"), '{ "type": "module" }');
afterAll(() => rmSync(root, { recursive: true }));

function folderOf(files: Record<string, string>) {
  const folder = mkdtempSync(join(root, "api #"));
  for (const [file, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, file)), { recursive: true });
    writeFileSync(join(folder, file), content);
  }
  return folder;
}

const body = (name: string, prefix?: string) => `
  class ${name} { answer = "${name}"; read({ params }) { return { answer: this.answer, ...params }; } }
  GET()(${name}.prototype, "read", {});
  Controller(${JSON.stringify(prefix)})(${name});`;
const controller = (name: string, prefix?: string) =>
  `import { Controller, GET } from "@di-http/http"; ${body(name, prefix)} export { ${name} }; export const other = null;`;

/** On Node itself, as the test runner would compile whatever is imported. */
async function run(code: string) {
  const program = `
    import { createApp, lazyControllers, registry } from "@di-http/http";
    import { discover, discoverMiddleware } from "@di-http/http/node";
    import { testFetch } from "@di-http/itty";
    const paths = (controllers) => createApp({ controllers }).routes.map(({ path }) => path);
    console.log(JSON.stringify(await (async () => { ${code} })()));`;
  const { stdout } = await promisify(execFile)(process.execPath, ["--input-type=module", "-e", program], { cwd: root });
  return JSON.parse(stdout);
}

test.concurrent("finds exported controllers in *.controller.* files alone, in order and once each", async () => {
  const never = `throw new Error("imported");`;
  const folder = folderOf({
    "b.controller.js": `${controller("B", "/b")} export default B;`,
    "b.controller.ts": never,
    "b.controller.d.ts": never,
    "b.controller.test.js": never,
    "service.js": never,
    "node_modules/x.controller.js": never,
    ".cache/x.controller.js": never,
    "a/a.controller.mjs": controller("A", "/a"),
    "c.controller.cjs": `const { Controller, GET } = require("@di-http/http"); ${body("C", "/c")} Object.assign(exports, { C });`,
  });
  symlinkSync(folder, join(folder, "a/loop"), "junction");
  const ways = [
    JSON.stringify(folder),
    JSON.stringify(relative(root, folder)),
    `new URL("${pathToFileURL(folder).href}")`,
  ];
  const found = await run(`return [${ways.map((way) => `paths(await discover(${way}))`).join()}];`);
  expect(found).toEqual(ways.map(() => ["/a", "/b", "/c"]));
});

test.concurrent("prefixFromPath puts folders first, and names a controller without a prefix after its file", async () => {
  const folder = folderOf({
    "admin/people.controller.js": controller("People", "/users"),
    "admin/stats.controller.js": controller("Stats"),
    "index.controller.js": controller("Home"),
    "odd (old)/index.controller.js": controller("Odd"),
    "orders/[id]/items.controller.js": controller("Items"),
    "orders/orders.controller.js": controller("Orders"),
  });
  const found = await run(`
    const fetch = testFetch(createApp({ controllers: await discover(${JSON.stringify(folder)}, { prefixFromPath: true }) }));
    const targets = ["/admin/users", "/admin/stats", "/", "/odd%20(old)", "/orders/7/items", "/orders"];
    return Promise.all(targets.map(async (target) => (await fetch(target)).json()));`);
  expect(found).toEqual([
    { answer: "People" },
    { answer: "Stats" },
    { answer: "Home" },
    { answer: "Odd" },
    { answer: "Items", id: "7" },
    { answer: "Orders" },
  ]);
});

test.concurrent("prefixFromPath leaves the class, its one instance and the registry as they are", async () => {
  const folder = JSON.stringify(folderOf({ "v2/a.controller.js": controller("A", "/a") }));
  const found = await run(`
    const app = createApp({ controllers: [lazyControllers("/v2", () => discover(${folder}, { prefixFromPath: true }))] });
    const [A] = await discover(${folder});
    app.container.resolve(A).answer = "the same instance";
    return [await (await testFetch(app)("/v2/a")).json(), paths([A]), registry.getTargets().size];`);
  expect(found).toEqual([{ answer: "the same instance" }, ["/a"], 1]);
});

test.concurrent("says what is wrong with a folder or a file", async () => {
  const folders = [
    join(root, "nowhere"),
    folderOf({ "service.js": "" }),
    folderOf({ "a.controller.js": "export class Undecorated {}" }),
    folderOf({ "a.controller.js": `throw new Error("broken");` }),
  ];
  const found = await run(`return Promise.all(${JSON.stringify(folders)}.map((dir) => discover(dir).catch(String)));`);
  expect(found).toEqual([
    expect.stringMatching(/no folder at .*nowhere/),
    expect.stringContaining("no *.controller.* file in"),
    expect.stringContaining("no exported class with @Controller() in a.controller.js"),
    expect.stringMatching(/could not import .*a\.controller\.js: Error: broken/),
  ]);
});

test.concurrent("a pattern chooses other files by name, and never tests or declarations", async () => {
  const never = `throw new Error("imported");`;
  const folder = JSON.stringify(
    folderOf({
      "a.routes.js": controller("A"),
      "a.routes.test.js": never,
      "a.routes.d.ts": never,
      "a.routes.json": "{}",
      "v1.0/PetsApi.mjs": controller("Pets"),
      "v1.0/xroutes.js": controller("X"),
    }),
  );
  const found = await run(`
    const find = async (pattern) => paths(await discover(${folder}, { pattern, prefixFromPath: true }));
    return Promise.all(["*.routes", "*Api", "*"].map(find));`);
  expect(found).toEqual([["/a"], ["/v1.0/PetsApi"], ["/a", "/v1.0/PetsApi", "/v1.0/xroutes"]]);
});

test.concurrent("discoverMiddleware gives default exports of each kind, in the order of their paths", async () => {
  const mark = (name) => `async (request, next) => [${JSON.stringify(name)}, ...(await next()).getBody()]`;
  const folder = JSON.stringify(
    folderOf({
      "2-class.middleware.js": `
        import { useContainer } from "@di-http/core";
        export default class Marker { handle(request, next) { return (${mark("class")})(request, next); } }
        useContainer().register(Marker);`,
      "1-function.middleware.js": `export default ${mark("function")}; export const helper = () => {};`,
      "3/admin.middleware.js": `export default { path: "/admin", use: ${mark("admin")} };`,
      "4-compiled.middleware.cjs": `exports.default = ${mark("compiled")};`,
      "other.filter.js": `export default ${mark("filter")};`,
    }),
  );
  const found = await run(`
    const { route } = await import("@di-http/http");
    const routes = [route({ method: "GET", path: "/:any", handler: () => [] })];
    const marks = async (path, options) =>
      (await testFetch(createApp({ routes, middleware: await discoverMiddleware(${folder}, options) }))(path)).json();
    return [await marks("/admin"), await marks("/home"), await marks("/home", { pattern: "*.filter" })];`);
  expect(found).toEqual([["function", "class", "admin", "compiled"], ["function", "class", "compiled"], ["filter"]]);
});

test.concurrent("says what is wrong with a pattern or a middleware file", async () => {
  const folder = JSON.stringify(
    folderOf({ "a.middleware.js": "export const named = () => {};", "b.class.js": "export default class {}" }),
  );
  const patterns = ["**/*.routes", "*.routes.ts", "*.routes.*", "*.{a,b}", "", 7];
  const found = await run(`return Promise.all([
    discover(${folder}, { pattern: "*.routes" }),
    discoverMiddleware(${folder}),
    discoverMiddleware(${folder}, { pattern: "*.class" }),
    ...${JSON.stringify(patterns)}.map((pattern) => discover(${folder}, { pattern })),
  ].map((each) => each.catch(String)));`);
  expect(found).toEqual([
    expect.stringContaining("discover() found no *.routes.* file in"),
    expect.stringContaining("no middleware in a.middleware.js. Its default export must be"),
    expect.stringContaining("no middleware in b.class.js"),
    ...patterns.map((pattern) => expect.stringContaining(`such as "*.routes". Got ${JSON.stringify(pattern)}.`)),
  ]);
});
