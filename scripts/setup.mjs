// Makes a fresh clone ready: installs the workspace and each folder named as an argument, unless its
// lock file is installed already, then builds the packages.
import { spawn } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const root = join(import.meta.dirname, "..");

// `npm start -w x` hands its workspace choice down through the environment, which would narrow the install.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_config_(workspaces?|local_prefix)$/i.test(name)),
);

async function run(command, cwd) {
  const [code] = await once(spawn(command, { cwd, env, shell: true, stdio: ["ignore", 2, 2] }), "exit");
  if (code !== 0) throw new Error(`"${command}" failed in ${cwd}.`);
}

async function install(folder) {
  const cwd = join(root, folder);
  const stamp = join(cwd, "node_modules", ".lock-hash");
  const hash = createHash("sha256")
    .update(readFileSync(join(cwd, "package-lock.json")))
    .digest("hex");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === hash) return;
  await run("npm install --include=dev --no-save --no-audit --no-fund --prefer-offline", cwd);
  writeFileSync(stamp, hash);
}

// The other folders may link to the workspace's packages, but not to each other.
await install(".");
await Promise.all(process.argv.slice(2).map(install));
await run("npm run --silent build", root);
