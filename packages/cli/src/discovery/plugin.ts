import { readFile } from "node:fs/promises";
import { SourceMap, type SourceMapping } from "node:module";
import type { Position } from "acorn";
import type { OnLoadResult, PartialMessage, Plugin, PluginBuild } from "esbuild";
import { installed } from "../project/installed.js";
import { precompile, SCRIPT } from "../project/precompile.js";

export const DISCOVERY = "@di-http/http/node";

/** The twin of `@di-http/http/node` that needs no file system. */
export function bundledDiscovery(folder: string): string {
  return installed(DISCOVERY, folder).replace(/index\.js$/, "bundled.js");
}

/** Where a place in compiled code, which ends in its source map, stands in the user's file. */
function locationOf({ line, column }: Position, code: string, file: string): PartialMessage["location"] {
  const map = Buffer.from(code.slice(code.lastIndexOf(",") + 1), "base64").toString();
  const entry = new SourceMap(JSON.parse(map) as never).findEntry(line - 1, column) as SourceMapping;
  return { file, line: entry.originalLine + 1, column: entry.originalColumn };
}

/** A file's code with the folder of each `discover()` call replaced by imports of the files in it. */
export async function withDiscovered(build: PluginBuild, file: string, define = {}): Promise<OnLoadResult> {
  const compiled = await precompile(build, file, define);
  const source = compiled.contents;
  if (typeof source !== "string" || !source.includes(DISCOVERY)) return compiled;
  // Few projects need the parser.
  const { rewriteCalls } = await import("./rewrite.js");
  const cwd = build.initialOptions.absWorkingDir ?? process.cwd();
  const { code, faults, folders } = await rewriteCalls(source, DISCOVERY, { file, cwd });
  const errors = faults.map(({ text, position }) => ({ text, location: locationOf(position, source, file) }));
  return { ...compiled, contents: code, errors, watchDirs: folders };
}

/**
 * An esbuild plugin that makes `discover()` work in a bundle, on any runtime: the folder is searched while building.
 *
 * @example
 * await build({ entryPoints: ["src/worker.ts"], bundle: true, format: "esm", plugins: [discoverPlugin()] });
 */
export function discoverPlugin(): Plugin {
  return {
    name: "di-http-discover",
    setup(build) {
      build.onResolve({ filter: /^@di-http\/http\/node$/ }, ({ resolveDir }) => ({
        path: bundledDiscovery(resolveDir),
      }));
      build.onLoad({ filter: SCRIPT, namespace: "file" }, async ({ path }) =>
        (await readFile(path, "utf8")).includes(DISCOVERY) ? withDiscovered(build, path) : undefined,
      );
    },
  };
}
