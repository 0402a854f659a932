import { execFile } from "node:child_process";
import { rmSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { diHttp } from "@di-http/cli/vite";
import { build, createServer } from "vite";
import { expect, onTestFinished, test, vi } from "vitest";
import { runInWorkerd } from "../support/workerd.js";
import { controller, editThrice, filesOf, projectsIn, reloadingApp } from "./project.js";

const project = projectsIn(import.meta.dirname);
const manual = filesOf("tools/vite.md");
const tsconfig = (compilerOptions = {}) => ({
  "tsconfig.json": JSON.stringify({ compilerOptions: { target: "es2022", ...compilerOptions } }),
});
const discovering = { "src/app.ts": manual["src/app.ts"], "src/controllers/a.controller.ts": controller("a") };
const settings = (root) => ({ root, configFile: false, logLevel: "silent", plugins: [diHttp()] });

/** A dev server that loads the app as SvelteKit does, anew for each request. */
async function serve(files) {
  const { cwd, write } = project({ ...tsconfig(), "src/api.ts": manual["src/api.ts"], ...files });
  const server = await createServer({ ...settings(cwd), server: { middlewareMode: true, ws: false } });
  onTestFinished(() => server.close());
  await vi.waitUntil(() => server.watcher.getWatched()[join(cwd, "src")]?.length, 20_000);
  const load = (file) => server.ssrLoadModule(file, { fixStacktrace: true });
  const get = async (path) => (await load("/src/api.ts")).api(new Request(`http://localhost/api${path}`));
  return { cwd, write, load, get };
}

test("Vitest runs the manual's test, with discover() beside it", async () => {
  const { cwd } = project({
    ...tsconfig(),
    ...discovering,
    "vitest.config.ts": manual["vitest.config.ts"],
    "app.test.ts": `${manual["app.test.ts"]}
      import { app } from "./src/app.js";
      test("it discovers", () => expect(app.routes.map(({ path }) => path)).toEqual(["/api/a"]));`,
  });
  const vitest = join(import.meta.dirname, "../../node_modules/vitest/vitest.mjs");
  const { stdout } = await promisify(execFile)(process.execPath, [vitest, "run", "--no-color"], { cwd });
  expect(stdout).toMatch(/Tests +2 passed/);
});

test("three edits under a dev server leave fresh code, one plugin and one open pool", async () => {
  const { write, get } = await serve(reloadingApp("src"));
  await editThrice(write, "src", () => get("/status"));
});

test("a dev server notices a controller's file come and go", async () => {
  const { cwd, write, get } = await serve(discovering);
  const becomes = (status) => vi.waitFor(async () => expect((await get("/b")).status).toBe(status), 20_000);
  expect(await (await get("/a")).json()).toBe("a");
  write("src/controllers/b.controller.ts", controller("b"));
  await becomes(200);
  rmSync(join(cwd, "src/controllers/b.controller.ts"));
  await becomes(404);
});

test.each([
  [{}, "object"],
  [{ target: "esnext" }, "object"],
  [{ target: "es2020" }, "object"],
  [{ experimentalDecorators: true }, "string"],
])("under %o, decorators are called in the tsconfig's dialect, and a stack has true lines", async (options, second) => {
  const { load } = await serve({
    ...tsconfig(options),
    "src/shapes.ts": `interface Gone {}
      export const seen: string[] = [];
      const note = (_: unknown, context: unknown): void => void seen.push(typeof context);
      export default class { @note field = 1; @note method(): never {
        throw new Error("here"); } constructor(readonly given: number) {} }`,
    "src/fail.ts": `import Shape from "./shapes.js"; new Shape(1).method();`,
  });
  const { seen, default: Shape } = await load("/src/shapes.ts");
  expect(seen).toEqual([second, second]);
  expect({ ...new Shape(2) }).toEqual({ field: 1, given: 2 });
  expect((await load("/src/fail.ts").catch((error) => error)).stack).toContain("shapes.ts:5:");
});

test("a minified build, with discover(), runs in workerd", async () => {
  const worker = `import { toWorker } from "@di-http/itty"; import { app } from "./app.js"; export default toWorker(app);`;
  const { cwd } = project({ ...tsconfig(), ...discovering, "src/worker.ts": worker });
  const { output } = await build({
    ...settings(cwd),
    ssr: { target: "webworker", noExternal: true, resolve: { conditions: ["workerd"] } },
    build: { ssr: "src/worker.ts", minify: true, write: false, rolldownOptions: { output: { codeSplitting: false } } },
  });
  const { url, close } = await runInWorkerd(output[0].code);
  onTestFinished(close);
  expect(await (await fetch(`${url}/api/a`)).json()).toBe("a");
});

test("text that only looks like an import is left as it is", async () => {
  const text = 'import { discover } from "@di-http/http/node";';
  const { load } = await serve({ "src/text.ts": `export const text = \`${text}\`;` });
  expect((await load("/src/text.ts")).text).toBe(text);
});

test("a folder that is not known while building is an error in that file", async () => {
  const { load } = await serve({
    "src/app.ts": `import { discover } from "@di-http/http/node";\nawait discover(process.env.FOLDER!);`,
  });
  await expect(load("/src/app.ts")).rejects.toMatchObject({
    message: expect.stringContaining("The folder given to discover() must be known while building."),
    loc: { file: expect.stringMatching(/app\.ts$/), line: 2 },
  });
});
