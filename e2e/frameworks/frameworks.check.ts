// The manual's snippets in the real frameworks. Run with `npm run frameworks`.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { Miniflare } from "miniflare";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { freePort } from "../../test/support/port.js";
import { controller, editThrice, filesOf, projectsIn, reloadingApp } from "../vite/project.js";

const project = projectsIn(import.meta.dirname);
const [vite, next] = [filesOf("tools/vite.md"), filesOf("hosts/nextjs.md")];

const env = {
  PATH: process.env.PATH,
  HOME: process.env.HOME,
  NO_COLOR: "1",
  NODE_OPTIONS: `--import=${new URL("offline.mjs", import.meta.url).href}`,
  NEXT_TELEMETRY_DISABLED: "1",
  NEXT_IGNORE_INCORRECT_LOCKFILE: "1",
  WRANGLER_SEND_METRICS: "false",
  WRANGLER_SEND_ERROR_REPORTS: "false",
};

/** Starts a tool in a process group of its own, which ends with the test. */
function start(cwd, command) {
  const [tool, ...args] = command.split(" ");
  const child = spawn(join(import.meta.dirname, "node_modules/.bin", tool), args, { cwd, env, detached: true });
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
  const ended = once(child, "close").then(([code]) => ({ code, output }));
  onTestFinished(async ({ task }) => {
    if (child.exitCode === null) process.kill(-child.pid!, "SIGKILL");
    await ended;
    if (task.result?.state === "fail") console.error(`${command}:\n${output}`);
  });
  return ended;
}

const run = async (cwd, command) => expect((await start(cwd, command)).code).toBe(0);

/** Starts a server, and gives a function that asks it for a path. */
async function serve(cwd, command) {
  const port = await freePort();
  void start(cwd, `${command} --port ${port}`);
  const get = (path) => fetch(`http://127.0.0.1:${port}${path}`);
  await vi.waitFor(() => get("/api/ready"), { timeout: 120_000, interval: 250 });
  return get;
}

test("a Worker built by Cloudflare's plugin runs in workerd", async () => {
  const { cwd } = project({
    "vite.config.js": vite["vite.config.js"],
    "wrangler.json": JSON.stringify({ name: "worker", main: "src/worker.ts", compatibility_date: "2026-04-01" }),
    "tsconfig.json": JSON.stringify({ compilerOptions: { target: "es2022" } }),
    "src/app.ts": vite["src/app.ts"],
    "src/controllers/a.controller.ts": controller("a"),
    "src/worker.ts": `import { toWorker } from "@di-http/itty"; import { app } from "./app.js"; export default toWorker(app);`,
  });
  await run(cwd, "vite build");
  const modulesRoot = join(cwd, "dist/worker");
  const chunks = readdirSync(modulesRoot, { recursive: true }).filter((file) => /\/.*\.js$/.test(file));
  const modules = ["index.js", ...chunks].map((file) => ({ type: "ESModule", path: join(modulesRoot, file) }));
  const workerd = new Miniflare({
    modules,
    modulesRoot,
    compatibilityDate: "2026-04-01",
    host: "127.0.0.1",
    cf: false,
  });
  onTestFinished(() => workerd.dispose());
  expect(await (await workerd.dispatchFetch("http://localhost/api/a")).json()).toBe("a");
});

test("three edits under SvelteKit leave fresh code, one plugin and one open pool", async () => {
  const route = "src/routes/api/[...path]/+server.js";
  const { cwd, write } = project({
    ...reloadingApp("src"),
    "src/api.ts": vite["src/api.ts"],
    [route]: vite[route],
    "src/app.html": "<html><head>%sveltekit.head%</head><body><div>%sveltekit.body%</div></body></html>",
    "svelte.config.js": "export default {};",
    "tsconfig.json": JSON.stringify({ extends: "./.svelte-kit/tsconfig.json" }),
    "vite.config.js": `
      import { diHttp } from "@di-http/cli/vite";
      import { sveltekit } from "@sveltejs/kit/vite";
      export default { plugins: [diHttp(), sveltekit()] };`,
  });
  await run(cwd, "svelte-kit sync");
  const get = await serve(cwd, "vite dev --host 127.0.0.1");
  await editThrice(write, "src", () => get("/api/status"));
});

describe("Next.js", () => {
  test("builds and serves the manual's route handler", async () => {
    const { cwd } = project(next);
    await run(cwd, "next build");
    const get = await serve(cwd, "next start --hostname 127.0.0.1");
    expect(await (await get("/api/hello")).json()).toBe("hello");
  });

  test("has fresh code, one plugin and one open pool after three edits", async () => {
    const { cwd, write } = project({ ...next, ...reloadingApp("lib") });
    const get = await serve(cwd, "next dev --hostname 127.0.0.1");
    await editThrice(write, "lib", () => get("/api/status"));
  });

  test("without experimentalDecorators gets an error that names it", async () => {
    const { cwd } = project({ ...next, "tsconfig.json": "{}" });
    expect(await start(cwd, "next build")).toEqual({
      code: 1,
      output: expect.stringContaining(`outdated form. Set "experimentalDecorators": true`),
    });
  });
});
