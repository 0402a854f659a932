import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { bundle } from "../../support/bundle.js";
import { overHttp } from "./client.js";
import type { Running } from "./host.js";

const NODE = fileURLToPath(new URL("../../node_modules/node24/bin/node", import.meta.url));

/** npm installs that Node only on Linux x64. */
export const hasNode24 = existsSync(NODE);

/** `listen` in a process of Node 24, which loads the built packages as a user's program does. */
export async function onNode24(): Promise<Running> {
  const program = await bundle(new URL("../app/listen.ts", import.meta.url), {
    platform: "node",
    conditions: [],
    packages: "external",
  });
  const child = spawn(NODE, ["--input-type=module"], { cwd: import.meta.dirname });
  child.stdin.end(program);
  let complaints = "";
  child.stderr.on("data", (chunk) => (complaints += chunk));
  const closed = once(child, "close");
  const [url] = await Promise.race([
    once(child.stdout, "data"),
    closed.then(() => Promise.reject(new Error(`Node 24 did not start:\n${complaints}`))),
  ]);
  return {
    send: overHttp(String(url).trim()),
    async close() {
      child.kill();
      await closed;
    },
  };
}
