import { existsSync, readFileSync } from "node:fs";
import { availableParallelism, cpus, totalmem, type } from "node:os";
import { join } from "node:path";
import { BENCH, ROOT } from "../harness/paths.mjs";

const FROM_ROOT = ["@di-http/core", "express", "valibot", "typescript", "esbuild"];

const manifest = (folder) => JSON.parse(readFileSync(join(folder, "package.json"), "utf8"));

export function hardware() {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  return `${cpus()[0].model.trim()}, ${availableParallelism()} cores, ${memory}, ${type()} ${process.arch}`;
}

/** The hardware and the installed versions, as Markdown. */
export function environment() {
  const version = (base) => (name) => `${name} ${manifest(join(base, "node_modules", name)).version}`;
  const { devDependencies, optionalDependencies } = manifest(BENCH);
  const isInstalled = (name) => existsSync(join(BENCH, "node_modules", name));
  const peers = [...Object.keys({ ...devDependencies, ...optionalDependencies }), "workerd"].filter(isInstalled);
  const versions = [...FROM_ROOT.map(version(ROOT)), ...peers.map(version(BENCH))];
  return [`- Hardware: ${hardware()}.`, `- Versions: Node ${process.versions.node}, ${versions.join(", ")}.`].join(
    "\n",
  );
}
