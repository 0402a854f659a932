// What the checks on the published form of the packages have in common.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

export const root = join(import.meta.dirname, "..");

export const readJson = (...path) => JSON.parse(readFileSync(join(...path), "utf8"));

export const packages = readdirSync(join(root, "packages"))
  .map((name) => join(root, "packages", name))
  .map((folder) => ({ folder, manifest: readJson(folder, "package.json") }));

const env = {
  // Under `npm run`, these would point npm back at this checkout.
  ...Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^npm_config_(workspaces?|(local_)?prefix)$/i.test(name)),
  ),
  npm_config_audit: "false",
  npm_config_fund: "false",
  npm_config_prefer_offline: "true",
  NO_COLOR: "1",
};

/** Gives a command's standard output. If it fails, the error holds all that it printed. */
export function run(cwd, command, ...args) {
  return new Promise((resolve, reject) =>
    execFile(command, args, { cwd, env, timeout: 300_000 }, (error, stdout) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout),
    ),
  );
}

/** Runs a shell command that keeps running, such as a server. It ends with `stop`, or with this process. */
export function start(cwd, command) {
  // npm and the shell stand between us and the server, so the signal goes to their whole process group.
  const child = spawn("bash", ["-c", command], { cwd, env, detached: true, stdio: ["ignore", "pipe", "pipe"] });
  let output = "";
  let ended = false;
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (text) => (output += text));
  const closed = once(child, "close").then(() => {
    ended = true;
    process.off("exit", kill);
  });
  const kill = () => ended || process.kill(-Number(child.pid));
  process.on("exit", kill);
  return {
    /** Waits until the command has printed this text. */
    async printed(text) {
      for (const deadline = Date.now() + 120_000; !output.includes(text); await sleep(25))
        if (ended || Date.now() > deadline) throw new Error(`${command} did not print ${text}:\n${output}`);
    },
    stop: () => (kill(), closed),
  };
}

// Leaving through `exit` lets its listeners end servers and remove folders.
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** An empty folder outside the checkout, removed at exit. */
export function scratch() {
  const folder = mkdtempSync(join(tmpdir(), "di-http-check-"));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Packs the workspaces that npm's flags select, and gives the tarballs' paths. The packages must be built. */
export async function pack(...selection) {
  const folder = scratch();
  const packed = JSON.parse(await run(root, "npm", "pack", "--json", "--pack-destination", folder, ...selection));
  return packed.map(({ filename }) => join(folder, filename));
}
