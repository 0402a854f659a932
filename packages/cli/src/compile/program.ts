import { mkdtempSync, rmSync } from "node:fs";
import { readFile, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { build, type BuildOptions, type Plugin } from "esbuild";
import type { SourceValues } from "../command-line/command.js";
import { DISCOVERY, withDiscovered } from "../discovery/plugin.js";
import { Failure } from "../failure.js";
import { envFile, readEnvFile } from "../project/env.js";
import { metadataPlugin } from "../project/metadata.js";
import { cloudflarePlugin } from "./cloudflare.js";
import { commonOptions, rethrow } from "./options.js";
import { packagesPlugin } from "./packages.js";
import { SCRIPT } from "../project/precompile.js";
import { findSources } from "../project/sources.js";

/** The user's code, compiled to run on this machine. */
export interface Program {
  /** A temporary file, whose default export has one function for each of `files` that imports it. */
  readonly bundle: string;
  files: string[];
  /** The di-http modules that the code imports: the specifier of each, by its file. */
  libraries: Record<string, string>;
  /** The variables of `.env`. */
  env: Record<string, string>;
}

/** Under the project where it can be, so that an import computed at run time finds the project's packages. */
function temporaryFolder(near: string): string {
  try {
    return mkdtempSync(join(near, "node_modules", ".di-http-"));
  } catch {
    return dirname(near) === near ? mkdtempSync(join(tmpdir(), "di-http-")) : temporaryFolder(dirname(near));
  }
}

function entryPlugin(program: Program, patterns: readonly string[] | undefined): Plugin {
  let folders: string[] = [];
  return {
    name: "di-http-entry",
    setup(build) {
      build.onResolve({ filter: /^di-http:entry$/ }, () => ({ path: "entry", namespace: "di-http" }));
      build.onLoad({ filter: /.*/, namespace: "di-http" }, async () => {
        program.libraries = {};
        program.env = await readEnvFile();
        try {
          ({ files: program.files, folders } = await findSources(patterns));
        } catch (error) {
          if (!(error instanceof Failure)) throw error;
          return { errors: [{ text: error.message }], watchDirs: folders, watchFiles: program.files };
        }
        const imports = program.files.map((file) => `() => import(${JSON.stringify(file)})`);
        const contents = `export default [${imports.join(", ")}];`;
        return { contents, resolveDir: process.cwd(), watchDirs: folders, watchFiles: [envFile()] };
      });
    },
  };
}

/** Code that reads a file beside its own must find it, wherever the bundle is. The `main` file is told that it is that. */
function placesPlugin(main: string | undefined): Plugin {
  return {
    name: "di-http-places",
    setup(build) {
      build.onLoad({ filter: SCRIPT, namespace: "file" }, async ({ path }) => {
        const source = await readFile(path, "utf8");
        if (!/import\.meta|__dirname|__filename/.test(source) && !source.includes(DISCOVERY)) return undefined;
        const [file, folder, url] = [path, dirname(path), pathToFileURL(path)].map((place) => JSON.stringify(place));
        return withDiscovered(build, path, {
          "import.meta.url": url,
          "import.meta.dirname": folder,
          "import.meta.filename": file,
          ...(path === main && { "import.meta.main": "true" }),
          __dirname: folder,
          __filename: file,
        });
      });
    },
  };
}

/** Has the bundle's classes tell of their `inject` calls. */
function injectionsPlugin({ bundle }: Program): Plugin {
  return {
    name: "di-http-injections",
    setup(build) {
      build.onEnd(async ({ errors }) => {
        const code = errors.length ? "" : await readFile(bundle, "utf8");
        // Many projects do without the parser.
        if (/\binject\b/.test(code)) await writeFile(bundle, (await import("./class-calls.js")).withClassCalls(code));
      });
    },
  };
}

/** A program, and the options with which esbuild fills it in. Its bundle is removed when this process exits. */
export async function prepareProgram(
  values: SourceValues,
  asScript = false,
): Promise<{ program: Program; options: BuildOptions }> {
  const { files } = await findSources(values.controllers);
  const folder = temporaryFolder(dirname(files[0]!));
  process.on("exit", () => rmSync(folder, { recursive: true, force: true }));

  const program: Program = { bundle: join(folder, "program.mjs"), files, libraries: {}, env: {} };
  const options: BuildOptions = {
    ...commonOptions(values),
    entryPoints: ["di-http:entry"],
    outfile: program.bundle,
    platform: "node",
    target: "node20",
    // Without this, esbuild would prefer files meant for bundlers, which Node may not be able to run.
    conditions: [],
    // As on Node, an import runs whatever `sideEffects` says.
    ignoreAnnotations: true,
    sourcemap: true,
    banner: { js: `const require = process.getBuiltinModule("module").createRequire(${JSON.stringify(files[0])});` },
    plugins: [
      entryPlugin(program, values.controllers),
      cloudflarePlugin(),
      packagesPlugin((specifier, file) => {
        program.libraries[file] = specifier;
        return file;
      }),
      placesPlugin(asScript ? files[0] : undefined),
      metadataPlugin(),
      injectionsPlugin(program),
    ],
  };
  return { program, options };
}

/** `inputs` has every file of the user's that went into the bundle, imported ones included. */
export async function compileProgram(
  values: SourceValues,
  asScript = false,
): Promise<Program & { readonly inputs: string[] }> {
  const { program, options } = await prepareProgram(values, asScript);
  const { metafile } = await build({ ...options, metafile: true }).catch(rethrow);
  return { ...program, inputs: Object.keys(metafile.inputs).map((input) => resolve(input)) };
}
