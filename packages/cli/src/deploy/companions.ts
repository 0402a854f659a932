import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { Metafile } from "esbuild";

type Output = Metafile["outputs"][string];

/** The WebAssembly files that bundled packages read from beside their own code, which is now beside the bundle. */
export function wasmBeside({ inputs }: Output): string[] {
  const used = Object.keys(inputs).filter((file) => inputs[file]!.bytesInOutput && /node_modules\/.*js$/.test(file));
  const named = used.flatMap((file) =>
    Array.from(readFileSync(file, "utf8").matchAll(/["'/]([\w.-]{1,200}\.wasm)["']/g), ([, name]) =>
      join(dirname(file), name!),
    ),
  );
  return [...new Set(named)].filter(existsSync);
}

/** The modules of Node's that a bundle still imports. */
export function nodeImports({ imports }: Output): string[] {
  return [...new Set(imports.map(({ path }) => path).filter((path) => path.startsWith("node:")))];
}
