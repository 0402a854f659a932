import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { build } from "esbuild";
import { onTestFinished } from "vitest";

// Compiles and type-checks programs as a user's toolchain would. Call these inside a test, which cleans up after them.

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const exec = promisify(execFile);

export type Dialect = "standard" | "legacy";

export interface Toolchain {
  name: string;
  compiler: "tsc" | "esbuild";
  dialect: Dialect;
  minify?: boolean;
  /** Set to false to have fields assigned rather than defined, as under a target below ES2022. */
  useDefineForClassFields?: boolean;
}

export const DIALECTS: Dialect[] = ["standard", "legacy"];

/** Each decorator dialect through tsc, esbuild, and esbuild with minification. For `test.each`, titled "$name". */
export const TOOLCHAINS: Toolchain[] = DIALECTS.flatMap((dialect): Toolchain[] => [
  { name: `tsc, ${dialect}`, compiler: "tsc", dialect },
  { name: `esbuild, ${dialect}`, compiler: "esbuild", dialect },
  { name: `esbuild minified, ${dialect}`, compiler: "esbuild", dialect, minify: true },
]);

/** An empty folder inside the repository, so that `@di-http/*` resolves from it. */
export function scratch(): string {
  mkdirSync(join(ROOT, ".tmp"), { recursive: true });
  const dir = mkdtempSync(join(ROOT, ".tmp", "compile-"));
  writeFileSync(join(dir, "package.json"), '{ "type": "module" }');
  onTestFinished(() => rmSync(dir, { recursive: true, force: true }));
  return dir;
}

/** Compiles a TypeScript file and its relative imports; returns the path of the JavaScript. tsc checks types too. */
export async function compile(entry: string | URL, toolchain: Toolchain): Promise<string> {
  const file = entry instanceof URL ? fileURLToPath(entry) : entry;
  const outDir = scratch();
  const outfile = join(outDir, basename(file).replace(/\.ts$/, ".js"));
  const { compiler, dialect, minify = false, useDefineForClassFields = true } = toolchain;
  const compilerOptions = { experimentalDecorators: dialect === "legacy", useDefineForClassFields };
  if (compiler === "tsc") {
    const output = await tsc(outDir, [file], { ...compilerOptions, outDir, rootDir: dirname(file) });
    if (output) throw new Error(`${toolchain.name}:\n${output}`);
  } else {
    await build({
      entryPoints: [file],
      outfile,
      bundle: true,
      packages: "external",
      platform: "node",
      format: "esm",
      target: "es2022",
      minify,
      tsconfigRaw: { compilerOptions },
    });
  }
  return outfile;
}

/** Runs a JavaScript file in a Node process of its own and returns what it printed. Rejects if it fails. */
export async function run(file: string, nodeFlags: string[] = []): Promise<string> {
  try {
    return (await exec(process.execPath, [...nodeFlags, file], { timeout: 50_000 })).stdout;
  } catch (error) {
    const { stdout, stderr } = error as { stdout: string; stderr: string };
    throw new Error(`${basename(file)} failed:\n${stdout}${stderr}`, { cause: error });
  }
}

export async function compileAndRun(entry: string | URL, toolchain: Toolchain): Promise<string> {
  return run(await compile(entry, toolchain));
}

/** Type-checks each source as a module, in one run of tsc. Returns the compiler's text for each: "" if it is clean. */
export async function typeErrors<Name extends string>(
  sources: Record<Name, string>,
  dialect: Dialect,
  compilerOptions: object = {},
): Promise<Record<Name, string>> {
  const dir = scratch();
  const names = Object.keys(sources) as Name[];
  names.forEach((name, index) => writeFileSync(join(dir, `case${index}.ts`), sources[name]));
  const files = names.map((_, index) => `case${index}.ts`);
  const output = await tsc(dir, files, {
    noEmit: true,
    experimentalDecorators: dialect === "legacy",
    ...compilerOptions,
  });

  const errors = Object.fromEntries(names.map((name) => [name, ""])) as Record<Name, string>;
  // A diagnostic's further lines are indented.
  for (const diagnostic of output.split(/\n(?=\S)/).filter(Boolean)) {
    const name = names[Number(/^case(\d+)\.ts/.exec(diagnostic)?.[1])];
    if (name === undefined) throw new Error(`tsc failed outside the given sources:\n${diagnostic}`);
    errors[name] += `${diagnostic}\n`;
  }
  return errors;
}

/** TypeScript 7 has no compiler API, so this runs the binary. Returns its diagnostics. */
async function tsc(dir: string, files: string[], options: object): Promise<string> {
  const compilerOptions = {
    target: "es2022",
    module: "nodenext",
    lib: ["es2023"],
    types: ["node"],
    strict: true,
    skipLibCheck: true,
    ...options,
  };
  writeFileSync(join(dir, "tsconfig.json"), JSON.stringify({ compilerOptions, files }));
  try {
    await exec(process.execPath, [join(ROOT, "node_modules/typescript/bin/tsc"), "--pretty", "false"], { cwd: dir });
    return "";
  } catch (error) {
    const { stdout } = error as { stdout?: string };
    if (!stdout) throw error;
    return stdout;
  }
}
