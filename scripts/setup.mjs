// Makes a fresh clone ready: installs the workspace and each folder named as an argument, unless its
// lock file is installed already, then builds the packages.
import { execSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const root = join(import.meta.dirname, "..");

// `npm start -w x` hands its workspace choice down through the environment, which would narrow the install.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_config_(workspaces?|local_prefix)$/i.test(name)),
);
const run = (command, cwd) => execSync(command, { cwd, env, stdio: ["ignore", 2, 2] });

for (const folder of [".", ...process.argv.slice(2)]) {
  const cwd = join(root, folder);
  const stamp = join(cwd, "node_modules", ".lock-hash");
  const hash = createHash("sha256")
    .update(readFileSync(join(cwd, "package-lock.json")))
    .digest("hex");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === hash) continue;
  run("npm install --include=dev --no-save --no-audit --no-fund", cwd);
  writeFileSync(stamp, hash);
}
run("npm run --silent build", root);
