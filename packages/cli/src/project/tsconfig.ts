import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, resolve } from "node:path";
import { shown } from "../failure.js";
import { readText } from "../files/read.js";

interface Tsconfig {
  readonly extends?: string | string[];
  readonly compilerOptions?: Readonly<Record<string, unknown>>;
}

/** Text is matched first and kept, since it may hold what looks like a comment or a comma. */
const COMMENT = /("(?:\\.|[^"\\])*")|\/\/.*|\/\*[^]*?\*\//g;
const LAST_COMMA = /("(?:\\.|[^"\\])*")|,(?=\s*[\]}])/g;

/** esbuild has read the file already, and has reported any fault in it. */
function read(file: string): Tsconfig {
  try {
    return (JSON.parse(readText(file).replace(COMMENT, "$1").replace(LAST_COMMA, "$1")) as Tsconfig | null) ?? {};
  } catch {
    return {};
  }
}

function nearest(folder: string): string | undefined {
  const file = join(folder, "tsconfig.json");
  return existsSync(file) ? file : dirname(folder) === folder ? undefined : nearest(dirname(folder));
}

/** The file that `extends` names: by a path or in a package, with or without its ending. */
function baseFile(specifier: string, from: string): string[] {
  const candidates = [specifier, `${specifier}.json`, `${specifier}/tsconfig.json`].flatMap((candidate) => {
    try {
      return createRequire(from).resolve(candidate);
    } catch {
      return [];
    }
  });
  return candidates.filter((file) => file.endsWith(".json")).slice(0, 1);
}

/** A compiler option, with the file that has the last word on it. */
export function optionIn(
  file: string,
  name: string,
  seen: readonly string[] = [],
): { value: unknown; file: string } | undefined {
  if (seen.includes(file)) return undefined;
  const { extends: bases = [], compilerOptions } = read(file);
  if (compilerOptions?.[name] !== undefined) return { value: compilerOptions[name], file };
  const files = [bases].flat().flatMap((base) => baseFile(base, file));
  return files.map((base) => optionIn(base, name, [...seen, file])).findLast(Boolean);
}

/** The tsconfig under which a file is compiled. */
export function tsconfigOf(file: string, given: string | undefined): string | undefined {
  return given ? resolve(given) : nearest(dirname(file));
}

/** What would keep tsc's output of these files from running, though the command, which compiles them itself, loads them. */
export function tsconfigWarnings(files: readonly string[], given: string | undefined): string[] {
  const sources = files.filter((file) => /\.[cm]?tsx?$/.test(file));
  const configs = new Set(sources.flatMap((file) => tsconfigOf(file, given) ?? []));
  const setters = [...configs].flatMap((config) => {
    const target = optionIn(config, "target");
    // The older dialect is compiled away under any target.
    const isLeftIn = /^esnext$/i.test(String(target?.value)) && !optionIn(config, "experimentalDecorators")?.value;
    return isLeftIn ? [target!.file] : [];
  });
  return Array.from(
    new Set(setters),
    (file) =>
      `${shown(file)} has "target": "esnext", with which tsc leaves decorators as they are, and Node stops at them with a SyntaxError. Use "es2022".`,
  );
}
