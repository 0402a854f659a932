import { dirname, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import type { AnyNode } from "acorn";

export interface CallSite {
  readonly file: string;
  readonly cwd: string;
}

/** The last name in a callee, so that `path.join` and `join` are alike. */
function nameOf(node: AnyNode): string | undefined {
  if (node.type === "MemberExpression" && !node.computed) return nameOf(node.property);
  return node.type === "Identifier" ? node.name : undefined;
}

/**
 * Works out a path without running any code. It knows text, the file's own place, the usual path functions, and
 * constants made of those. For anything else it throws.
 */
export function evaluate(
  root: AnyNode,
  constants: Map<string, AnyNode | undefined>,
  { file, cwd }: CallSite,
): string | URL {
  const places: Record<string, string> = { url: pathToFileURL(file).href, dirname: dirname(file), filename: file };
  const functions: Record<string, (...args: string[]) => string | URL> = {
    join,
    dirname,
    fileURLToPath: (url) => fileURLToPath(url),
    resolve: (...parts) => resolve(cwd, ...parts),
    cwd: () => cwd,
    URL: (path, base) => new URL(path, base),
  };
  const text = (node: AnyNode): string => String(valueOf(node));

  function attempt(node: AnyNode): string | URL | undefined {
    switch (node.type) {
      case "Literal":
        return typeof node.value === "string" ? node.value : undefined;
      case "TemplateLiteral":
        return node.quasis
          .map(({ value, tail }, at) => value.cooked! + (tail ? "" : text(node.expressions[at]!)))
          .join("");
      case "BinaryExpression":
        return node.operator === "+" ? text(node.left) + text(node.right) : undefined;
      case "Identifier": {
        const value = constants.get(node.name);
        return value ? valueOf(value) : places[/^__(dirname|filename)$/.exec(node.name)?.[1] ?? ""];
      }
      case "MemberExpression":
        if (node.object.type === "MetaProperty") return places[nameOf(node) ?? ""];
        if (nameOf(node) === "pathname") return fileURLToPath(valueOf(node.object));
        return nameOf(node) === "href" ? text(node.object) : undefined;
      case "CallExpression":
      case "NewExpression":
        return functions[nameOf(node.callee) ?? ""]?.(...node.arguments.map(text));
      default:
        return undefined;
    }
  }

  function valueOf(node: AnyNode): string | URL {
    const value = attempt(node);
    if (value === undefined) throw new Error("Not known until the program runs.");
    return value;
  }
  return valueOf(root);
}
