// Installs di-http as a user would, by git URL (the last commit) and from tarballs (the built tree), each in an empty
// folder. There a TypeScript program must type-check, serve a request, run a job and get its document from the command.
import assert from "node:assert/strict";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { pack, root, run, scratch } from "./pack.mjs";

const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));

/** Every module that a user can import, so that all of their types are checked. Some need peers of their own. */
const modules = readdirSync(join(root, "packages"))
  .map((folder) => readJson(root, "packages", folder, "package.json"))
  .flatMap(({ name, exports }) => Object.keys(exports).map((path) => name + path.slice(1)))
  .filter((name) => !/\/(package\.json|internal|mcp|vite|otel|bullmq|postgres)$/.test(name));

const FILES = {
  "package.json": JSON.stringify({ name: "greeter", version: "1.0.0", type: "module" }),
  "tsconfig.json": JSON.stringify({
    compilerOptions: {
      target: "es2022",
      module: "nodenext",
      types: ["node"],
      strict: true,
      skipLibCheck: false,
      outDir: "out",
    },
  }),
  "app.ts": `
    import { Injectable } from "@di-http/core";
    import { Controller, createApp, GET, RequestQuery, type HttpRequest } from "@di-http/http";
    import * as v from "valibot";

    const Query = v.object({ times: v.number() });

    @Injectable()
    class Greeter {
      greet(times: number) { return "hi".repeat(times); }
    }

    @Controller({ prefix: "/greeting", deps: [Greeter] })
    class Greetings {
      constructor(private readonly greeter: Greeter) {}
      @GET() @RequestQuery(Query)
      read({ query }: HttpRequest<{ query: typeof Query }>) { return this.greeter.greet(query.times); }
    }

    export const app = createApp({ controllers: [Greetings] });`,
  "main.ts": `
    ${modules.map((name, at) => `export * as module${at} from "${name}";`).join("\n")}
    import { listen } from "@di-http/express";
    import { app } from "./app.js";

    const { url, close } = await listen(app, { port: 0 });
    console.log(await (await fetch(url + "/greeting?times=2")).json());
    await close();`,
  "tested.ts": `
    import { testApp } from "@di-http/testing";
    import { app } from "./app.js";

    await using t = await testApp(app);
    console.log(await (await t.fetch("/greeting?times=1")).json());`,
  // With no optional peer installed: a queue in memory, and a schedule whose minute is about to come.
  "jobs.ts": `
    import { Injectable } from "@di-http/core";
    import { createApp, LOGGER } from "@di-http/http";
    import { Consume, Cron, queue, runJobs, type Job, type Queue } from "@di-http/jobs";
    import * as v from "valibot";

    const Words = queue("words", v.string());

    @Injectable([Words])
    class Work {
      constructor(private readonly words: Queue<typeof Words>) {}
      @Cron("0 0 * * *") tick() { return this.words.add("ticked"); }
      @Consume(Words) read({ data }: Job<typeof Words>) { console.log(data); void close(); }
    }

    const app = createApp({ jobs: [Work] });
    app.container.registerValue(LOGGER, { info() {}, error: console.error });
    await app.start();
    const [now, began] = [Date.now, Date.now()];
    Date.now = () => now() - began + Date.parse("2035-01-01T23:59:58Z");
    const { close } = await runJobs(app);`,
};

/** Run once the SDK has been installed, which nothing else brings. */
const TOOLS = `
  import { createApp, route } from "@di-http/http";
  import { toFetch } from "@di-http/itty";
  import { mcp } from "@di-http/mcp";

  const meta = { mcp: { name: "greet", description: "Greets." } };
  const routes = [route({ method: "GET", path: "/", meta, handler: () => ({ word: "hi" }) })];
  const fetch = toFetch(createApp({ routes, modules: [mcp({ name: "greeter", version: "1" })] }));
  const headers = { "content-type": "application/json", accept: "application/json, text/event-stream" };
  const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method: "tools/call", params: { name: "greet" } });
  console.log(await (await fetch(new Request("http://localhost/mcp", { method: "POST", headers, body }))).text());`;

async function tryOut(name, packages) {
  const started = Date.now();
  const folder = scratch();
  for (const [file, content] of Object.entries(FILES)) writeFileSync(join(folder, file), content);
  const { devDependencies } = readJson(root, "package.json");
  const tools = ["typescript", "@types/node", "valibot"].map((tool) => `${tool}@${devDependencies[tool]}`);
  await run(folder, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", ...(await packages), ...tools);

  await run(folder, "npx", "--no", "tsc");
  assert.equal(await run(folder, process.execPath, "out/main.js"), "hihi\n");
  assert.equal(await run(folder, process.execPath, "out/jobs.js"), "ticked\n");
  assert.equal(await run(folder, process.execPath, "out/tested.js"), "hi\n");
  await run(folder, "npx", "--no", "--", "di-http", "build", "--target", "node", "--controllers", "jobs.ts");
  await run(folder, "npx", "--no", "--", "di-http", "generate", "--controllers", "app.ts");
  const [parameter] = readJson(folder, "openapi.json").paths["/greeting"].get.parameters;
  assert.deepEqual([parameter.name, parameter.schema.type], ["times", "number"]);

  for (const peer of ["@modelcontextprotocol", "vite"]) assert(!existsSync(join(folder, "node_modules", peer)), peer);
  const sdk = "@modelcontextprotocol/server";
  await run(folder, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", `${sdk}@${devDependencies[sdk]}`);
  writeFileSync(join(folder, "tools.ts"), TOOLS);
  await run(folder, "npx", "--no", "tsc");
  assert.match(await run(folder, process.execPath, "out/tools.js"), /"structuredContent":{"word":"hi"}/);
  console.log(`${name}: ok in ${Math.round((Date.now() - started) / 1000)} s`);
}

const results = await Promise.allSettled([
  tryOut("git", [`git+${pathToFileURL(root).href}`]),
  tryOut("tarballs", pack("--workspaces")),
]);
for (const { reason } of results.filter(({ status }) => status === "rejected")) {
  console.error(reason.message);
  process.exitCode = 1;
}
