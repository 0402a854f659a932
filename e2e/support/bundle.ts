import { fileURLToPath } from "node:url";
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
