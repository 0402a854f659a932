// The parts of di-http that a bundle can never run, but that tree-shaking keeps because a value chooses among them.
// `di-http build` and Vite's plugin both describe their module graph to this file, and replace what it names.
import { isBuiltin } from "node:module";
import { dirname, isAbsolute } from "node:path";
import { pathToFileURL } from "node:url";
import { LIBRARY } from "../project/installed.js";
import { manifestOf } from "../project/manifest.js";

export interface ModuleGraph {
  /** The code of each bundled module, by its file or its virtual id. */
  readonly modules: ReadonlyMap<string, string>;
  /** What the bundle still imports when it runs. */
  readonly externals: readonly string[];
  /** The export conditions that it is built for. */
  readonly conditions: readonly string[];
}

const VALIDATORS = ["valibot", "zod", "arktype"] as const;

/** A validator's reader with its bounded validation, or the code generator. */
export type Part = (typeof VALIDATORS)[number] | "generator";

/** Files of `@di-http/schema`. Each exports only functions. */
export const PART_FILE =
  /[\\/]dist[\\/](?:readers[\\/](?:bounded[\\/])?(valibot|zod|arktype)|readers[\\/]bounded[\\/](zod|arktype)\d|compiled[\\/](?:accept|stringify))\.js$/;

/** A package's folders may have manifests of their own with no name, as zod's do. */
function packageOf(file: string): string {
  if (!isAbsolute(file) || dirname(file) === file) return "";
  return manifestOf(file).name ?? packageOf(dirname(file));
}

/** Whether a file is the built code of a di-http package. */
export const isLibraryFile = (file: string): boolean => LIBRARY.test(packageOf(file));

/** The part that a file belongs to, if a bundle might do without it. */
export function partOf(file: string): Part | undefined {
  const match = PART_FILE.exec(file);
  if (!match || packageOf(file) !== "@di-http/schema") return undefined;
  return (match[1] ?? match[2] ?? "generator") as Part;
}

/** An import whose target is known only when it runs. */
const COMPUTED_IMPORT = /\b(?:import|require)\s*\((?!\s*(["'])[^"']*\1\s*[,)])|\bcreateRequire\b/;

/**
 * A validator is absent if the graph is whole and holds none of its files. A module's text is only ever a reason to keep
 * a reader: the module may import by a computed name, or hold its own copy of a validator, which names its vendor.
 */
function absentValidators({ modules, externals }: ModuleGraph): Part[] {
  const packages = new Set([...modules.keys()].map(packageOf));
  const isKnown = (name: string): boolean => LIBRARY.test(name) || VALIDATORS.some((validator) => validator === name);
  const texts = [...modules].filter(([file]) => !isKnown(packageOf(file))).map(([, code]) => code);
  const isWhole =
    externals.every((name) => isBuiltin(name) || name.startsWith("cloudflare:")) &&
    !texts.some((code) => COMPUTED_IMPORT.test(code));
  if (!isWhole) return [];
  return VALIDATORS.filter((name) => {
    const quoted = new RegExp(`["'\`]${name}["'\`]`);
    return !packages.has(name) && !texts.some((code) => quoted.test(code));
  });
}

/** workerd refuses to compile code during a request, which is when the generator would run. */
export function unusedParts(graph: ModuleGraph): Set<Part> {
  return new Set<Part>([
    ...absentValidators(graph),
    ...(graph.conditions.includes("workerd") ? ["generator" as const] : []),
  ]);
}

/**
 * The code that takes the place of an unused file. The generator gives nothing, as it does when a host refuses it. A
 * reader throws, so that a schema from outside the graph is never validated without its limits.
 */
export async function standInFor(file: string, part: Part): Promise<string> {
  const names = Object.keys((await import(pathToFileURL(file).href)) as object);
  const message = `This bundle cannot read ${part} schemas, since no module in it imports ${part}.`;
  const body = part === "generator" ? "" : `throw new Error(${JSON.stringify(message)});`;
  return `function leftOut() { ${body} }\nexport { ${names.map((name) => `leftOut as ${name}`).join(", ")} };`;
}
