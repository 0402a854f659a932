import { cpSync, existsSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { controller, node, project } from "../packages/cli/test/project.js";
import { runInWorkerd } from "./support/workerd.js";

const app = project({
  "package.json": { type: "module", sideEffects: false },
  "src/api/hello.controller.ts": controller("Hello", "/hello"),
  "src/app.ts": `
    import { createApp } from "@di-http/http";
    import { discover } from "@di-http/http/node";
    export const app = createApp({ controllers: await discover(new URL("./api", import.meta.url)) });`,
  "src/node.ts": `
    import { toExpress } from "@di-http/express";
    import express from "express";
    import { app } from "./app.js";
    const server = express().use("/own", toExpress(app)).listen(0, "127.0.0.1", () => console.log("http://127.0.0.1:" + server.address().port));`,
  "src/worker.ts": `
    import { env } from "cloudflare:workers";
    import { toWorker } from "@di-http/itty";
    import { app } from "./app.js";
    export default toWorker(app, { fallback: { fetch: () => env.GREETING } });`,
  "src/lambda.ts": `
    import { toLambda } from "@di-http/lambda";
    import { app } from "./app.js";
    export const handler = toLambda(app, { basePath: "/own" });`,
  "guarded.ts": `
    import { listen } from "@di-http/express";
    import { app } from "./src/app.js";
    export { app };
    if (process.argv[1] === import.meta.filename) console.log((await listen(app, { port: 0 })).url);`,
  "sqlite.ts": `import sqlite from "node-sqlite3-wasm";${controller("Sum", "/sum", `new sqlite.Database().get("select 1 + 1 as sum")`)}`,
});

/** Far from any node_modules, so that a bundle has only itself. */
const elsewhere = mkdtempSync(join(tmpdir(), "di-http-deployed-"));
afterAll(() => rmSync(elsewhere, { recursive: true }));

const callers = {
  async node(folder: string, path: string) {
    const server = node(["server.mjs"], folder);
    return (await fetch((await server.url()) + path)).json().finally(server.stop);
  },
  async worker(folder: string, path: string) {
    const script = readFileSync(join(folder, "worker.mjs"), "utf8");
    const worker = await runInWorkerd(script, { bindings: { GREETING: "Hello" } });
    return (await fetch(worker.url + path)).json().finally(worker.close);
  },
  async lambda(folder: string, path: string) {
    const event = {
      version: "2.0",
      rawPath: path,
      rawQueryString: "",
      headers: {},
      requestContext: { http: { method: "GET" } },
    };
    const call = `const { handler } = await import("./lambda.mjs"); console.log((await handler(${JSON.stringify(event)}, {})).body);`;
    return JSON.parse((await node(["--input-type=module", "-e", call], folder).done).stdout);
  },
};

let builds = 0;
async function deployAndCall(target: keyof typeof callers, source: string, path: string, ...flags: string[]) {
  const output = `out-${builds++}`;
  const built = await app.run("build", "--target", target, "--controllers", source, "--output", output, ...flags);
  expect(built).toMatchObject({ code: 0, stderr: "" });
  cpSync(app.path(output), join(elsewhere, output), { recursive: true });
  return callers[target](join(elsewhere, output), path);
}

describe.concurrent.for(["node", "worker", "lambda"] as const)("build --target %s runs", (target) => {
  test("from an exported app that discovers its controllers", async () => {
    expect(await deployAndCall(target, "src/app.ts", "/hello", "--minify")).toBe("Hello");
  });

  test("from the target's own entry", async () => {
    expect(await deployAndCall(target, `src/${target}.ts`, "/own/hello")).toBe("Hello");
  });

  test("from a folder of controllers", async () => {
    expect(await deployAndCall(target, "src/api", "/hello")).toBe("Hello");
  });
});

test.concurrent.for(["node", "lambda"] as const)(
  "a file that listens only when it is run builds for %s",
  async (target) => {
    expect(await deployAndCall(target, "guarded.ts", "/hello")).toBe("Hello");
  },
);

test.concurrent("a package's WebAssembly goes along with the bundle", async () => {
  expect(await deployAndCall("lambda", "sqlite.ts", "/sum")).toEqual({ sum: 2 });
});

test.concurrent("an entry that listens is refused for a Worker, and nothing is written", async () => {
  const { code, stderr } = await app.run("build", "--target", "worker", "src/node.ts");
  expect(stderr).toContain("listens on a port when it is imported");
  expect([code, existsSync(app.path("dist"))]).toEqual([1, false]);
});
