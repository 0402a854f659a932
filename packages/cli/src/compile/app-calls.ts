// A function such as `makeApp` may never run while the program loads. Its app's auth must not be lost for that, so the
// calls of the imported `createApp` are found in the bundle's syntax.
import { pathToFileURL } from "node:url";
import { parse, type AnyNode, type CallExpression } from "acorn";
import { ancestor } from "acorn-walk";
import type { Program } from "./program.js";

/** A value given to a name, and the part of the bundle in which the name means it. */
interface Definition {
  readonly name: string;
  readonly value: AnyNode;
  readonly scope: AnyNode;
}

const nameOf = (node: AnyNode): unknown =>
  node.type === "Identifier" ? node.name : node.type === "Literal" ? node.value : undefined;

const EXPORTERS = new Set(["@di-http/http", "@di-http/express"]);

/** A bundle's calls and definitions. esbuild lets no local name shadow a top-level one. */
class Syntax {
  readonly calls: CallExpression[] = [];
  readonly #definitions: Definition[] = [];

  /** The paths and URLs by which the bundle imports `createApp`. */
  readonly #exporters: readonly unknown[];

  constructor(code: string, libraries: Program["libraries"]) {
    const files = Object.keys(libraries).filter((file) => EXPORTERS.has(libraries[file]!));
    this.#exporters = files.flatMap((file) => [file, pathToFileURL(file).href]);
    const isLibrary = (path: AnyNode): boolean => this.#isLibrary(path);
    const program = parse(code, { ecmaVersion: "latest", sourceType: "module" });
    const define = (target: AnyNode, value: AnyNode, scope: AnyNode = program): void => {
      if (target.type === "Identifier") this.#definitions.push({ name: target.name, value, scope });
      if (target.type !== "ObjectPattern") return;
      for (const part of target.properties)
        if (part.type === "Property" && nameOf(part.key) === "createApp" && this.#isModule(value))
          define(part.value, part, scope);
    };
    ancestor(program, {
      CallExpression: (node) => void this.calls.push(node),
      ImportDeclaration({ source, specifiers }) {
        for (const specifier of isLibrary(source) ? specifiers : []) define(specifier.local, specifier);
      },
      VariableDeclarator: ({ id, init }, _state, above) => init && define(id, init, above.at(-3)),
      // A module's own variables are declared at the top of the bundle, and assigned when the module is run.
      AssignmentExpression: ({ left, right }) => define(left, right),
    });
  }

  /** Whether an expression, or what its name stands for, passes a test. */
  #may(node: AnyNode, test: (value: AnyNode) => boolean, seen: readonly AnyNode[] = []): boolean {
    if (node.type !== "Identifier") return test(node);
    return this.#definitions.some(
      ({ name, value, scope }) =>
        name === node.name &&
        scope.start <= node.start &&
        node.end <= scope.end &&
        !seen.includes(value) &&
        this.#may(value, test, [...seen, value]),
    );
  }

  #isLibrary(path: AnyNode | undefined): boolean {
    return path?.type === "Literal" && this.#exporters.includes(path.value);
  }

  #isModule(node: AnyNode): boolean {
    return this.#may(
      node,
      (value) =>
        value.type === "ImportNamespaceSpecifier" ||
        (value.type === "AwaitExpression" &&
          value.argument.type === "ImportExpression" &&
          this.#isLibrary(value.argument.source)) ||
        (value.type === "CallExpression" && this.#isLibrary(value.arguments[0])),
    );
  }

  isCreateApp(node: AnyNode): boolean {
    // CommonJS calls an import as `(0, module.name)()`.
    if (node.type === "SequenceExpression") return this.isCreateApp(node.expressions.at(-1)!);
    return this.#may(node, (value) =>
      value.type === "MemberExpression"
        ? nameOf(value.property) === "createApp" && this.#isModule(value.object)
        : value.type === "Property" || (value.type === "ImportSpecifier" && nameOf(value.imported) === "createApp"),
    );
  }

  hasOption(name: string, options: AnyNode, seen: readonly AnyNode[] = []): boolean {
    return this.#may(
      options,
      (value) =>
        value.type === "ObjectExpression" &&
        !seen.includes(value) &&
        value.properties.some((part) =>
          part.type === "SpreadElement"
            ? this.hasOption(name, part.argument, [...seen, value])
            : nameOf(part.key) === name,
        ),
    );
  }
}

/** Each call of di-http's `createApp`, and whether its options are sure to have `auth` and `modules`. */
export function createAppCalls(
  code: string,
  libraries: Program["libraries"],
): { hasAuth: boolean; hasModules: boolean }[] {
  const syntax = new Syntax(code, libraries);
  return syntax.calls
    .filter(({ callee }) => syntax.isCreateApp(callee))
    .map(({ arguments: [options] }) => ({
      hasAuth: !!options && syntax.hasOption("auth", options),
      hasModules: !!options && syntax.hasOption("modules", options),
    }));
}
