import { readFileSync } from "node:fs";
import { resolve } from "node:path";
import type { BuildOptions, Message } from "esbuild";
import type { SourceValues } from "../command-line/command.js";
import { Failure, shown } from "../failure.js";

/** What every bundle of the user's code has in common. */
export function commonOptions({ tsconfig }: SourceValues): BuildOptions {
  return {
    bundle: true,
    format: "esm",
    tsconfig: tsconfig && resolve(tsconfig),
    // Messages and operation ids carry class names, which bundling would change where two collide.
    keepNames: true,
    // The files that Wrangler lets a Worker import.
    loader: { ".txt": "text", ".html": "text", ".sql": "text", ".bin": "binary" },
    logLevel: "silent",
  };
}

/** A message with the place it is about, and that line of the file. `line` and `column` start at 1. */
export function located(message: string, file: string, line: number, column: number): string {
  const heading = `${shown(resolve(file))}:${line}:${column}: ${message}`;
  try {
    const text = readFileSync(file, "utf8").split(/\r?\n/)[line - 1]!;
    return text.length > 200 ? heading : `${heading}\n\n  ${line} | ${text}\n`;
  } catch {
    return heading;
  }
}

export function describeMessage({ text, location }: Message): string {
  return location ? located(text, location.file.replace(/^file:/, ""), location.line, location.column + 1) : text;
}

export function compileFailure(errors: readonly Message[]): Failure {
  return new Failure(errors.map(describeMessage).join("\nerror: ").trimEnd());
}

/** Turns esbuild's rejection into ours. */
export function rethrow(error: unknown): never {
  const { errors } = error as { errors?: Message[] };
  throw errors?.length ? compileFailure(errors) : error;
}
