// esbuild keeps the names of all functions or of none. The user's code and other packages may read theirs, but di-http
// reads only the names of its classes, and the calls that name its functions are a tenth of a Worker.
import { resolve } from "node:path";
import { parse, type Comment } from "acorn";
import { simple } from "acorn-walk";
import type { Metafile } from "esbuild";
import { isLibraryFile } from "../compile/unused.js";

/**
 * A bundle that is not minified yet, less the `__name(fn, "fn")` calls around di-http's own functions. Spaces take their
 * place, so its source map holds.
 */
export function withoutLibraryNames(code: string, inputs: Metafile["inputs"]): string {
  const comments: Comment[] = [];
  const program = parse(code, { ecmaVersion: "latest", sourceType: "module", onComment: comments });
  // esbuild heads the code of each module with its path.
  const sections = comments
    .filter(({ start, value }) => code[start - 1] === "\n" && Object.hasOwn(inputs, value.trim()))
    .map(({ start, value }) => ({ start, isLibrary: isLibraryFile(resolve(value.trim())) }));

  const cuts: [start: number, end: number][] = [];
  simple(program, {
    CallExpression({ callee, arguments: [named, name], start, end }) {
      if (callee.type !== "Identifier" || callee.name !== "__name" || name?.type !== "Literal") return;
      // A class names itself in a static block.
      if (named!.type === "ThisExpression" || !sections.findLast((section) => section.start < start)?.isLibrary) return;
      cuts.push([start, callee.end], [named!.end, end - 1]);
    },
  });

  let from = 0;
  const pieces = cuts
    .toSorted(([a], [b]) => a - b)
    .map(([start, end]) => code.slice(from, start) + code.slice(start, (from = end)).replace(/./g, " "));
  return pieces.join("") + code.slice(from);
}
