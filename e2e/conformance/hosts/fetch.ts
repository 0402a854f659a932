import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtemp, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import type { App } from "@di-http/http";
import { testFetch, toIttyHandler } from "@di-http/itty";
import { AutoRouter } from "itty-router";
import { built } from "../../support/bundle.js";
import { runInWorkerd } from "../../support/workerd.js";
import { inProcess, overHttp } from "./client.js";
import type { Running } from "./host.js";

let bundled: Promise<string> | undefined;
/** One bundle from `di-http build --minify` serves all three runtimes. */
const worker = (): Promise<string> => (bundled ??= built(new URL("../app/worker.ts", import.meta.url), "worker"));

export function onTestFetch(app: App): Running {
  return { send: inProcess(testFetch(app)), close: () => app.dispose() };
}

export function onIttyRouter(app: App): Running {
  const router = AutoRouter().all("*", toIttyHandler(app));
  // The second argument is what Deno would pass.
  const fetch = (request: Request) => router.fetch(request, { remoteAddr: { hostname: "127.0.0.1" } });
  return { send: inProcess(fetch), close: () => app.dispose() };
}

export async function onWorkerd(script?: string, flags: string[] = []): Promise<Running> {
  const { directUrl, close } = await runInWorkerd(script ?? (await worker()), {
    compatibilityFlags: ["enable_request_signal", ...flags],
  });
  const send = overHttp(directUrl);
  // Cloudflare's edge sets this header on every request.
  const edge = { "CF-Connecting-IP": "127.0.0.1" };
  return { send: (request) => send({ ...request, headers: { ...request.headers, ...edge } }), close };
}

type Served = Running & { url: string };

/** `serve` is the program that starts the runtime's server and prints its port. */
async function onRuntime(command: string, args: string[], serve: string, script?: string): Promise<Served> {
  const folder = await mkdtemp(join(tmpdir(), `di-http-${command}-`));
  await writeFile(join(folder, "worker.mjs"), script ?? (await worker()));
  await writeFile(join(folder, "main.mjs"), `import worker from "./worker.mjs";\n${serve}`);
  const child = spawn(
    fileURLToPath(new URL(`../../node_modules/.bin/${command}`, import.meta.url)),
    [...args, "main.mjs"],
    {
      cwd: folder,
      env: { ...process.env, NO_COLOR: "1", DENO_NO_UPDATE_CHECK: "1", DENO_DIR: folder, DO_NOT_TRACK: "1" },
    },
  );
  let complaints = "";
  child.stderr.on("data", (chunk) => (complaints += chunk));
  const closed = once(child, "close");
  const [port] = await Promise.race([
    once(child.stdout, "data"),
    closed.then(() => Promise.reject(new Error(`${command} did not start:\n${complaints}`))),
  ]);
  const url = `http://127.0.0.1:${Number(String(port))}`;
  return {
    url,
    send: overHttp(url),
    async close() {
      child.kill();
      await closed;
      await rm(folder, { recursive: true });
    },
  };
}

export const onBun = (script?: string): Promise<Served> =>
  onRuntime("bun", [], `console.log(String(Bun.serve({ ...worker, hostname: "127.0.0.1", port: 0 }).port));`, script);

export const onDeno = (script?: string, permissions: string[] = []): Promise<Served> =>
  onRuntime(
    "deno",
    ["run", "--allow-net=127.0.0.1", ...permissions],
    `Deno.serve({ hostname: "127.0.0.1", port: 0, onListen: ({ port }) => console.log(String(port)) }, worker.fetch);`,
    script,
  );
