// The class graphs. Each is a list of `{ lifetime, deps }`, where deps are earlier positions in the list.
// The other files here are the subjects. Each exports `create(providers)` and `resolve(from, provider)`, and
// for scopes `open(container, scopedProviders)` and `close(scope)`.

/** Ten classes on three levels: a root, its three dependencies, and two more for each of those. */
export function tree(lifetime) {
  const leaves = Array.from({ length: 6 }, () => []);
  return [...leaves, [0, 1], [2, 3], [4, 5], [6, 7, 8]].map((deps) => ({ lifetime, deps }));
}

/** A singleton and three scoped classes, each of which takes the one before it. */
export function request() {
  return [{ lifetime: "singleton", deps: [] }, ...[0, 1, 2].map((at) => ({ lifetime: "scoped", deps: [at] }))];
}

/** Many singletons with two dependencies each, apart from the first few. */
export function large(count) {
  return Array.from({ length: count }, (_, at) => ({
    lifetime: "singleton",
    deps: at < 4 ? [] : [Math.floor(at / 2), Math.floor(at / 4)],
  }));
}

/**
 * A module that declares a graph's classes and exports its `{ name, Class, lifetime, deps }` providers. With
 * `injectFrom`, constructors ask for their dependencies with that package's `inject`.
 */
export function sourceOf(graph, injectFrom) {
  const declarations = graph.map(({ lifetime, deps }, at) => {
    const parameters = deps.map((dep) => (injectFrom ? `c${dep} = inject(C${dep})` : `c${dep}`));
    const fields = deps.map((dep) => `this.c${dep} = c${dep};`);
    return `
class C${at} { constructor(${parameters.join(", ")}) { ${fields.join(" ")} } }
providers.push({ name: "c${at}", Class: C${at}, lifetime: "${lifetime}", deps: [${deps.map((dep) => `providers[${dep}]`).join(", ")}] });`;
  });
  const imports = injectFrom ? `import { inject } from "${injectFrom}";\n` : "";
  return `${imports}export const providers = [];${declarations.join("")}\n`;
}
