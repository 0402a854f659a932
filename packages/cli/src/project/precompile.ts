import type { BuildFailure, OnLoadResult, PluginBuild } from "esbuild";
import { METADATA_PLUGIN } from "./metadata.js";

export const SCRIPT = /\.(?:[cm]?[jt]s|[jt]sx)$/;

/** One file as plain JavaScript ending in its source map, under the tsconfig that the build would give it. */
export async function precompile(
  build: PluginBuild,
  file: string,
  define: Record<string, string>,
): Promise<OnLoadResult> {
  const { absWorkingDir, tsconfig, tsconfigRaw, keepNames, jsx, jsxFactory, jsxFragment, jsxImportSource } =
    build.initialOptions;
  try {
    const { outputFiles } = await build.esbuild.build({
      absWorkingDir,
      tsconfig,
      tsconfigRaw,
      keepNames,
      jsx,
      jsxFactory,
      jsxFragment,
      jsxImportSource,
      define,
      plugins: build.initialOptions.plugins?.filter(({ name }) => name === METADATA_PLUGIN),
      entryPoints: [file],
      outfile: `${file}.js`,
      write: false,
      target: "es2022",
      sourcemap: "inline",
      logLevel: "silent",
    });
    return { contents: outputFiles[0]!.text, loader: "js" };
  } catch (error) {
    return { errors: (error as BuildFailure).errors };
  }
}
