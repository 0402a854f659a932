import { readdir, realpath, stat } from "node:fs/promises";
import { join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Class } from "@di-http/core";
import { CONTROLLER_FILE, gather, type DiscoverOptions } from "./gather.js";

/** The controller files beneath a folder, as relative paths with forward slashes. Links are followed, but not in circles. */
async function filesIn(folder: string, above: readonly string[] = []): Promise<string[]> {
  const real = await realpath(folder);
  if (above.includes(real)) return [];
  const files: string[] = [];
  for (const entry of await readdir(folder, { withFileTypes: true })) {
    const { name } = entry;
    if (name.startsWith(".") || name === "node_modules") continue;
    const kind = entry.isSymbolicLink() ? await stat(join(folder, name)).catch(() => entry) : entry;
    if (kind.isDirectory())
      for (const file of await filesIn(join(folder, name), [...above, real])) files.push(`${name}/${file}`);
    else if (CONTROLLER_FILE.test(name)) files.push(name);
  }
  return files;
}

async function load(file: string): Promise<unknown> {
  try {
    return (await import(pathToFileURL(file).href)) as unknown;
  } catch (error) {
    const remedy = /\.[cm]?tsx?$/.test(file)
      ? " If Node cannot run TypeScript here, use `di-http serve` or `build`."
      : "";
    throw new Error(`discover() could not import ${file}: ${String(error)}.${remedy}`, { cause: error });
  }
}

/**
 * Imports every `*.controller.*` file beneath a folder and gives the controllers that they export. A relative path
 * starts at the working directory. In a bundle, the plugin of `@di-http/cli/esbuild` does the search.
 *
 * @example
 * createApp({ controllers: await discover(new URL("./controllers", import.meta.url)) })
 */
export async function discover(dir: string | URL, options?: DiscoverOptions): Promise<Class<object>[]> {
  const folder = typeof dir === "string" && !dir.startsWith("file:") ? resolve(dir) : fileURLToPath(dir);
  if (!(await stat(folder).catch(() => undefined))?.isDirectory())
    throw new Error(`discover() found no folder at ${folder}.`);
  const files = await filesIn(folder);
  if (!files.length) throw new Error(`discover() found no *.controller.* file in ${folder}.`);
  return gather(Object.fromEntries(files.map((file) => [file, () => load(join(folder, file))])), options);
}
