// esbuild knows no types, so it drops `emitDecoratorMetadata`, which TypeORM and others rely on. The files that have
// metadata are taken from the project's own tsc instead. It compiles the whole project, since only then can it tell
// an imported class from an imported interface.
import { execFile } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, realpathSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { basename, dirname, join, parse } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { Plugin } from "esbuild";
import { shown, warn } from "../failure.js";
import { optionIn, tsconfigOf } from "./tsconfig.js";

export const METADATA_PLUGIN = "di-http-metadata";

/** Each source file's JavaScript, ending in its source map. */
type Emitted = ReadonlyMap<string, string>;

/** Modules that esbuild can bundle, and no other output, whatever the tsconfig says. */
const FLAGS = `--noCheck --module preserve --moduleResolution bundler --sourceMap --inlineSources --pretty false
  --noEmit false --noEmitOnError false --emitDeclarationOnly false --declaration false --declarationMap false
  --declarationDir null --composite false --incremental false --tsBuildInfoFile null --inlineSourceMap false
  --sourceRoot null --mapRoot null --importHelpers false --isolatedDeclarations false`.split(/\s+/);

function warnOfLoss(config: string, reason: string): void {
  warn(
    `${shown(config)} has "emitDecoratorMetadata", but the metadata is dropped: ${reason} Libraries such as TypeORM then need each type written out, as in @Column("text"). If nothing reads the metadata, remove the option.`,
  );
}

function installedFile(specifier: string, config: string): string | undefined {
  try {
    return createRequire(config).resolve(specifier);
  } catch {
    return undefined;
  }
}

function readOutput(folder: string): Emitted {
  const emitted = new Map<string, string>();
  for (const name of readdirSync(folder, { recursive: true, encoding: "utf8" })) {
    if (!name.endsWith(".map")) continue;
    const file = join(folder, name);
    const map = JSON.parse(readFileSync(file, "utf8")) as { sources: [string] };
    const source = fileURLToPath(new URL(map.sources[0].replace(/[#?]/g, encodeURIComponent), pathToFileURL(file)));
    const inline = Buffer.from(JSON.stringify({ ...map, sources: [basename(source)] })).toString("base64");
    const code = readFileSync(file.slice(0, -".map".length), "utf8");
    emitted.set(source, code.replace(/(sourceMappingURL=).*\s*$/, `$1data:application/json;base64,${inline}`));
  }
  return emitted;
}

/** Runs the project's tsc. Where that cannot be done, it warns and gives nothing. */
async function emit(config: string): Promise<Emitted | void> {
  const manifest = installedFile("typescript/package.json", config);
  // Without `Reflect.metadata`, what tsc emits does nothing.
  if (!manifest || !installedFile("reflect-metadata", config))
    return warnOfLoss(config, "install typescript (5.6 or later) and reflect-metadata in the project to keep it.");

  const folder = realpathSync(mkdtempSync(join(tmpdir(), "di-http-tsc-")));
  const target = optionIn(config, "target") ? [] : ["--target", "es2022"];
  const places = ["--project", realpathSync(config), "--rootDir", parse(config).root, "--outDir", folder];
  try {
    const printed = await new Promise<string>((resolve) =>
      execFile(process.execPath, [join(dirname(manifest), "bin/tsc"), ...places, ...FLAGS, ...target], (_, out, err) =>
        resolve(out + err),
      ),
    );
    // tsc also writes what it has errors about. Those of syntax are for esbuild to report.
    const emitted = readOutput(folder);
    return emitted.size ? emitted : warnOfLoss(config, `tsc wrote nothing (${printed.trim().split("\n")[0]}).`);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Keeps the decorator metadata of the files whose tsconfig asks for it. */
export function metadataPlugin(): Plugin {
  const projects = new Map<string, Promise<Emitted | void> | undefined>();
  const asksForMetadata = (config: string): boolean =>
    ["emitDecoratorMetadata", "experimentalDecorators"].every((name) => optionIn(config, name)?.value);
  return {
    name: METADATA_PLUGIN,
    setup(build) {
      const { bundle, tsconfig } = build.initialOptions;
      // `precompile` uses this plugin for one file, in the middle of a bundle's build.
      if (bundle) build.onStart(() => projects.clear());
      build.onLoad({ filter: /\.[cm]?tsx?$/, namespace: "file" }, async ({ path }) => {
        const config = tsconfigOf(path, tsconfig);
        if (!config) return undefined;
        if (!projects.has(config)) projects.set(config, asksForMetadata(config) ? emit(config) : undefined);
        const emitted = await projects.get(config);
        const contents = emitted?.get(path);
        if (emitted && !contents && /^\s*@\w/m.test(readFileSync(path, "utf8")))
          warnOfLoss(config, `add ${shown(path)} to "include" to keep it for that file.`);
        return contents?.includes("__metadata(") ? { contents, loader: path.endsWith("x") ? "jsx" : "js" } : undefined;
      });
    },
  };
}
