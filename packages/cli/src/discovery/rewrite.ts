import { statSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { DEFAULT_PATTERNS, fileTest, type Discoverer } from "@di-http/http/internal";
import { parse, type AnyNode, type CallExpression, type Position, type Program } from "acorn";
import { simple } from "acorn-walk";
import { filesIn, foldersIn } from "../project/sources.js";
import { evaluate, type CallSite } from "./evaluate.js";

type Constants = Map<string, AnyNode | undefined>;

interface Call {
  readonly caller: Discoverer;
  readonly node: CallExpression;
}

export interface Rewritten {
  readonly code: string;
  /** The calls that could not be rewritten, each with its place in the code that was given. */
  readonly faults: { readonly text: string; readonly position: Position }[];
  /** Those that were searched. A file that is added to one changes the code. */
  readonly folders: string[];
}

const SYNTAX = { ecmaVersion: "latest", sourceType: "module", locations: true } as const;

const nameOf = (node: AnyNode): string =>
  node.type === "Identifier" ? node.name : node.type === "Literal" ? String(node.value) : "";

/** The calls of the module's functions, under whatever name they are imported, and the file's constants. */
function read(program: Program, module: string): { calls: Call[]; constants: Constants } {
  const aliases = new Map<string, string>();
  const namespaces = new Set<string>();
  const calls: CallExpression[] = [];
  const constants: Constants = new Map();
  const isModule = (node: AnyNode | null | undefined): boolean => {
    if (node?.type === "AwaitExpression") return isModule(node.argument);
    if (node?.type === "ImportExpression") return isModule(node.source);
    if (node?.type === "CallExpression") return isModule(node.arguments[0]);
    return node?.type === "Identifier" ? namespaces.has(node.name) : node?.type === "Literal" && node.value === module;
  };

  simple(program, {
    ImportDeclaration({ source, specifiers }) {
      if (source.value !== module) return;
      for (const each of specifiers)
        if (each.type === "ImportSpecifier") aliases.set(each.local.name, nameOf(each.imported));
        else namespaces.add(each.local.name);
    },
    VariableDeclaration({ kind, declarations }) {
      for (const { id, init } of declarations) {
        if (id.type === "Identifier") {
          if (init?.type !== "Literal" && isModule(init)) namespaces.add(id.name);
          // A name declared twice could mean either.
          constants.set(id.name, kind === "const" && !constants.has(id.name) ? init! : undefined);
        } else if (id.type === "ObjectPattern" && isModule(init)) {
          for (const each of id.properties)
            if (each.type === "Property" && each.value.type === "Identifier")
              aliases.set(each.value.name, nameOf(each.key));
        }
      }
    },
    CallExpression: (call) => void calls.push(call),
  });
  const exportCalled = ({ callee }: CallExpression): string | undefined => {
    if (callee.type === "MemberExpression") return isModule(callee.object) ? nameOf(callee.property) : undefined;
    return aliases.get(nameOf(callee));
  };
  const named = calls.map((node) => ({ caller: exportCalled(node) ?? "", node }));
  return { calls: named.filter((call): call is Call => Object.hasOwn(DEFAULT_PATTERNS, call.caller)), constants };
}

function folderOf(node: AnyNode, constants: Constants, site: CallSite): string | undefined {
  try {
    const dir = String(evaluate(node, constants, site));
    return dir.startsWith("file:") ? fileURLToPath(dir) : resolve(site.cwd, dir);
  } catch {
    return undefined;
  }
}

/** The pattern as far as it can be read here. If the running call is given another, the bundled function says so. */
function patternOf({ caller, node }: Call, constants: Constants, site: CallSite): string {
  const given = node.arguments[1];
  const options = given?.type === "Identifier" ? constants.get(given.name) : given;
  const properties = options?.type === "ObjectExpression" ? options.properties : [];
  const property = properties.findLast((each) => each.type === "Property" && nameOf(each.key) === "pattern");
  if (property?.type !== "Property") return DEFAULT_PATTERNS[caller];
  try {
    return String(evaluate(property.value, constants, site));
  } catch (cause) {
    throw new Error(`The pattern given to ${caller}() must be known while building. Write it as text.`, { cause });
  }
}

/** The code to put in place of a call's folder. Adds the folders searched to `folders`, and throws what is wrong with the call. */
async function search(call: Call, constants: Constants, site: CallSite, folders: string[]): Promise<string> {
  const { caller, node } = call;
  const folder = node.arguments[0] && folderOf(node.arguments[0], constants, site);
  if (!folder) {
    throw new Error(
      `The folder given to ${caller}() must be known while building. ` +
        'Write it as new URL("./controllers", import.meta.url), or as text.',
    );
  }
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory())
    throw new Error(`${caller}() found no folder at ${folder}.`);
  folders.push(...(await foldersIn(folder)));
  const pattern = patternOf(call, constants, site);
  const files = (await filesIn(folder)).filter(fileTest(pattern));
  if (!files.length) throw new Error(`${caller}() found no ${pattern}.* file in ${folder}.`);
  const modules = files.map((file) => `${JSON.stringify(file)}: () => import(${JSON.stringify(join(folder, file))})`);
  return `{ pattern: ${JSON.stringify(pattern)}, modules: { ${modules.join(", ")} } }`;
}

/** Has code import `twin` wherever it imports `module`. Text that only looks like an import is left alone. */
export function redirectImports(source: string, module: string, twin: string): string {
  const specifiers: AnyNode[] = [];
  const note = ({ source: specifier }: { source?: AnyNode | null }): void => {
    if (specifier?.type === "Literal" && specifier.value === module) specifiers.push(specifier);
  };
  simple(parse(source, SYNTAX), { ImportDeclaration: note, ImportExpression: note });
  return specifiers.reduceRight(
    (code, { start, end }) => code.slice(0, start) + JSON.stringify(twin) + code.slice(end),
    source,
  );
}

/** Replaces the folder in each call with the imports of the files that it asks for. `source` is plain JavaScript. */
export async function rewriteCalls(source: string, module: string, site: CallSite): Promise<Rewritten> {
  const { calls, constants } = read(parse(source, SYNTAX), module);
  const faults: Rewritten["faults"] = [];
  const folders: string[] = [];
  let code = source;

  // From the end, so that the positions of the others hold.
  for (const call of calls.toReversed()) {
    try {
      const found = await search(call, constants, site, folders);
      const { start, end, loc } = call.node.arguments[0]!;
      // The source map stays true only if no line moves.
      const lines = "\n".repeat(loc!.end.line - loc!.start.line);
      code = code.slice(0, start) + found + lines + code.slice(end);
    } catch (error) {
      faults.push({ text: (error as Error).message, position: call.node.loc!.start });
    }
  }
  return { code, faults, folders };
}
