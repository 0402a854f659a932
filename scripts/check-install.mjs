// Installs di-http as a user would, each way once and in an empty folder. By git URL (the last commit), the guide is then
// followed to its end. From tarballs (the built tree), `init` makes a project for a Worker and for Lambda; the guide's is
// for Node. After either, a program must type-check, serve a request, run a job and get its document from the command.
import assert from "node:assert/strict";
import { existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { globSync } from "tinyglobby";
import { follow, installByGit, steps } from "./guide.mjs";
import { freePort, pack, packages, readJson, root, run, scratch, start } from "./pack.mjs";

/** Every module that a user can import, so that all of their types are checked. Some need peers of their own. */
const modules = packages
  .flatMap(({ manifest: { name, exports } }) => Object.keys(exports).map((path) => name + path.slice(1)))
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

/** For each target, code that asks the built bundle for a greeting as the host would. */
const CALLS = {
  worker: `
    const { default: worker } = await import("./dist/worker.mjs");
    const response = await worker.fetch(new Request("http://localhost/greetings/you"), {}, { waitUntil() {} });
    console.log(await response.text());`,
  lambda: `
    const { handler } = await import("./dist/lambda.mjs");
    const requestContext = { http: { method: "GET" } };
    const event = { version: "2.0", rawPath: "/greetings/you", headers: { host: "localhost" }, requestContext };
    console.log((await handler(event, {})).body);`,
};

const GREETING = '{"message":"Hello, you!"}';

const tool = (folder, name, ...args) => run(folder, join(folder, "node_modules/.bin", name), ...args);

function assertNoOptionalPeers(folder) {
  for (const peer of ["@modelcontextprotocol", "vite"]) assert(!existsSync(join(folder, "node_modules", peer)), peer);
}

async function tryBuild(folder, target) {
  await run(folder, "npm", "run", "build");
  assert.equal(await run(folder, process.execPath, "--input-type=module", "-e", CALLS[target]), `${GREETING}\n`);
}

async function tryDevelopment(folder) {
  await tool(folder, "tsc", "--noEmit");
  assert.match(await run(folder, "npm", "test"), /Tests +2 passed/);

  const port = await freePort();
  const server = start(folder, `PORT=${port} npm run dev`);
  try {
    await server.printed(`http://127.0.0.1:${port}`);
    assert.equal(await (await fetch(`http://127.0.0.1:${port}/greetings/you`)).text(), GREETING);
  } finally {
    await server.stop();
  }
}

/** All that `tryDevelopment` depends on. */
function developmentSetUp(folder) {
  const manifest = readJson(folder, "package.json");
  delete manifest.scripts.build;
  const files = globSync(["src", "tsconfig.json", "vitest.config.*"], { cwd: folder });
  return { manifest, files: Object.fromEntries(files.map((file) => [file, readFileSync(join(folder, file), "utf8")])) };
}

async function tryPrograms(project) {
  const folder = join(project, "programs");
  mkdirSync(folder);
  for (const [file, content] of Object.entries(FILES)) writeFileSync(join(folder, file), content);
  const bin = (name, ...args) => run(folder, join(project, "node_modules/.bin", name), ...args);

  await bin("tsc");
  assert.equal(await run(folder, process.execPath, "out/main.js"), "hihi\n");
  assert.equal(await run(folder, process.execPath, "out/jobs.js"), "ticked\n");
  assert.equal(await run(folder, process.execPath, "out/tested.js"), "hi\n");
  await bin("di-http", "build", "--target", "node", "--controllers", "jobs.ts");
  await bin("di-http", "generate", "--controllers", "app.ts");
  const [parameter] = readJson(folder, "openapi.json").paths["/greeting"].get.parameters;
  assert.deepEqual([parameter.name, parameter.schema.type], ["times", "number"]);

  const sdk = "@modelcontextprotocol/server";
  await run(project, "npm", "install", `${sdk}@${readJson(root, "package.json").devDependencies[sdk]}`);
  writeFileSync(join(folder, "tools.ts"), TOOLS);
  await bin("tsc");
  assert.match(await run(folder, process.execPath, "out/tools.js"), /"structuredContent":{"word":"hi"}/);
}

async function byGit(folder) {
  await run(folder, "bash", "-ec", installByGit.content.replace("<this repository's URL>", pathToFileURL(root).href));
  assertNoOptionalPeers(folder);
  await follow(folder, steps);
}

async function fromTarballs(folder) {
  // This leaves "type": "commonjs", where the guide's project is a module.
  await run(folder, "npm", "init", "-y");
  await run(folder, "npm", "install", ...(await pack("--workspace", "packages")));
  assertNoOptionalPeers(folder);
  await tool(folder, "di-http", "init", "--target", "worker");
  await run(folder, "npm", "install");
  await tryDevelopment(folder);
  await tryBuild(folder, "worker");

  // Lambda's project starts afresh on the same install. It must differ only in its build, so only that runs again.
  const tried = developmentSetUp(folder);
  for (const made of [...Object.keys(tried.files), "wrangler.jsonc"]) rmSync(join(folder, made));
  writeFileSync(join(folder, "package.json"), JSON.stringify({ ...tried.manifest, scripts: {} }));
  await tool(folder, "di-http", "init", "--target", "lambda");
  assert.deepEqual(developmentSetUp(folder), tried);
  await tryBuild(folder, "lambda");
}

async function tryOut(name, begin) {
  const started = Date.now();
  const folder = scratch();
  try {
    await begin(folder);
    await tryPrograms(folder);
    console.log(`${name}: ok in ${Math.round((Date.now() - started) / 1000)} s`);
  } catch (error) {
    console.error(`${name}: ${error.message}`);
    process.exitCode = 1;
  }
}

await Promise.all([tryOut("git", byGit), tryOut("tarballs", fromTarballs)]);
