// What the checks on the published form of the packages have in common.
import { execFile } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export const root = join(import.meta.dirname, "..");

// Under `npm run`, these would point npm back at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_config_(workspaces?|(local_)?prefix)$/i.test(name)),
);

/** Gives a command's standard output. If it fails, the error holds all that it printed. */
export function run(cwd, command, ...args) {
  return new Promise((resolve, reject) =>
    execFile(command, args, { cwd, env, timeout: 300_000 }, (error, stdout) =>
      error ? reject(new Error(`${error.message}\n${stdout}`)) : resolve(stdout),
    ),
  );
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
