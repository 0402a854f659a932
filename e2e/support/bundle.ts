import { execFile } from "node:child_process";
import { mkdtemp, readFile, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { build, type BuildOptions } from "esbuild";

/** Bundles and minifies a program as a deployment would, and gives its text. The defaults suit a Worker. */
export async function bundle(entry: string | URL, options: BuildOptions = {}): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [entry instanceof URL ? fileURLToPath(entry) : entry],
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    platform: "browser",
    conditions: ["workerd", "worker"],
    external: ["cloudflare:*"],
    logLevel: "silent",
    ...options,
    write: false,
  });
  return outputFiles[0]!.text;
}

const CLI = fileURLToPath(new URL("../../packages/cli/bin/di-http.js", import.meta.url));

/** The text of what `di-http build --minify` makes of a program. */
export async function built(entry: URL, target: "worker" | "lambda"): Promise<string> {
  const folder = await mkdtemp(join(tmpdir(), "di-http-built-"));
  const output = join(folder, "bundle.mjs");
  try {
    const flags = ["--target", target, "--minify", "--controllers", fileURLToPath(entry), "--output", output];
    await promisify(execFile)(process.execPath, [CLI, "build", ...flags]);
    return await readFile(output, "utf8");
  } finally {
    await rm(folder, { recursive: true });
  }
}
