import { readFileSync } from "node:fs";
import { SourceMap, type SourceMapping } from "node:module";
import { fileURLToPath, pathToFileURL } from "node:url";
import { located } from "../compile/options.js";
import { shown } from "../failure.js";

/** An error of the user's code, as it crosses from the process that ran it. */
export interface Thrown {
  readonly message: string;
  readonly stack?: string;
  /** The file that was being imported. */
  readonly file: string;
}

/** The places in the user's files that a stack passes through, the innermost first. */
function framesOf(stack: string, bundle: string): [file: string, line: number, column: number][] {
  const map = new SourceMap(JSON.parse(readFileSync(`${bundle}.map`, "utf8")) as never);
  const url = pathToFileURL(bundle);
  return stack
    .split(`${url.href}:`)
    .slice(1)
    .flatMap((rest) => {
      // An import of a name that does not exist has a line but no column.
      const [, line, column = "10000"] = /^(\d+)(?::(\d+))?/.exec(rest) ?? [];
      const entry = map.findEntry(Number(line) - 1, Number(column) - 1) as Partial<SourceMapping>;
      const source = entry.generatedLine === Number(line) - 1 && new URL(entry.originalSource!, url);
      if (!source || source.protocol !== "file:") return [];
      return [[fileURLToPath(source), entry.originalLine! + 1, entry.originalColumn! + 1]];
    });
}

/** The error's message, at the user's own file and line. */
export function explain({ message, stack = "", file }: Thrown, bundle: string): string {
  const [first, ...callers] = framesOf(stack, bundle);
  if (!first) return `${shown(file)}: ${message}`;
  const trail = callers.slice(0, 5).map(([caller, line, column]) => `  from ${shown(caller)}:${line}:${column}`);
  return [located(message, ...first), ...trail].join("\n").trimEnd();
}
