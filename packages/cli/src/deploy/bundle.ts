import { existsSync, readFileSync } from "node:fs";
import { basename, resolve } from "node:path";
import { build, transform, type BuildOptions, type Message, type Metafile, type Plugin } from "esbuild";
import { PART_FILE, partOf, standInFor, unusedParts, type Part } from "../compile/unused.js";
import { SCRIPT } from "../project/precompile.js";

type Output = Metafile["outputs"][string];
type Options = BuildOptions & { readonly outfile: string };

export interface Bundle {
  /** The content of each file to write, by its path. */
  readonly files: Map<string, Uint8Array>;
  /** What went into the main file, and what it imports. */
  readonly main: Output;
  readonly warnings: Message[];
}

const mainOf = ({ outputs }: Metafile): Output => Object.values(outputs).find(({ entryPoint }) => entryPoint)!;

/** Bundles once for the module graph alone. */
async function findUnused(options: Options): Promise<Set<Part>> {
  const { metafile } = await build({ ...options, sourcemap: false, minify: false, metafile: true, write: false });
  const { inputs, imports } = mainOf(metafile);
  const files = Object.keys(inputs)
    .filter((input) => inputs[input]!.bytesInOutput && SCRIPT.test(input))
    .map((input) => resolve(input))
    .filter(existsSync);
  return unusedParts({
    modules: new Map(files.map((file) => [file, readFileSync(file, "utf8")])),
    externals: imports.filter(({ external }) => external).map(({ path }) => path),
    conditions: options.conditions ?? [],
  });
}

function leavingOut(unused: ReadonlySet<Part>): Plugin {
  return {
    name: "di-http-unused",
    setup: (bundler) =>
      bundler.onLoad({ filter: PART_FILE, namespace: "file" }, async ({ path }) => {
        const part = partOf(path);
        return part && unused.has(part) ? { contents: await standInFor(path, part) } : undefined;
      }),
  };
}

/** Minifying is a step of its own, so that the names of di-http's functions can be dropped before it. */
async function minified(code: string, { inputs }: Metafile, options: Options): Promise<[string, Uint8Array][]> {
  const { outfile, sourcemap, target, platform } = options;
  const { withoutLibraryNames } = await import("./names.js");
  const made = await transform(withoutLibraryNames(code, inputs), {
    minify: true,
    format: "esm",
    target,
    platform,
    sourcemap,
    logLevel: "silent",
  });
  if (!sourcemap) return [[outfile, Buffer.from(made.code)]];
  return [
    [`${outfile}.map`, Buffer.from(made.map)],
    [outfile, Buffer.from(`${made.code}//# sourceMappingURL=${encodeURIComponent(basename(outfile))}.map\n`)],
  ];
}

/** The bundle that esbuild would make, less what it can never run. Nothing is written. */
export async function bundle(options: Options): Promise<Bundle> {
  const { outfile, minify, sourcemap, plugins = [] } = options;
  const { outputFiles, metafile, warnings } = await build({
    ...options,
    plugins: [leavingOut(await findUnused(options)), ...plugins],
    minify: false,
    // The minifier reads a map from the code that it is given.
    sourcemap: sourcemap && minify ? "inline" : sourcemap,
    metafile: true,
    write: false,
  });
  const files = new Map(outputFiles.map(({ path, contents }) => [path, contents]));
  const { text } = outputFiles.find(({ path }) => path === outfile)!;
  if (minify) for (const [path, content] of await minified(text, metafile, options)) files.set(path, content);
  return { files, main: mainOf(metafile), warnings };
}
