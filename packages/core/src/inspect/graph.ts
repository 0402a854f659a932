import { nameOf, type Dependency, type Key, type Modifier } from "../define/key.js";
import type { Lifetime } from "../define/provider.js";
import { recipeOf } from "../define/recipe.js";
import { bindingOf, type Binding, type Wiring } from "../define/wiring.js";
import { isWrapper } from "../resolve/obtain.js";

/** The declared dependencies between keys, as plain data. */
export interface Graph {
  /** A node's `id` is its index. A key that nothing provides has the kind `"missing"` and no lifetime. */
  nodes: {
    id: number;
    name: string;
    kind: "class" | "factory" | "value" | "missing";
    lifetime: Lifetime | undefined;
  }[];
  /** From a dependant's id to its dependency's. */
  edges: { from: number; to: number; via: Modifier["via"] | undefined }[];
}

export function keysOf(wiring: Wiring, dependency: Dependency): Key[] {
  return isWrapper(dependency) ? dependency.keys(wiring) : [dependency as Key];
}

/** Visits what a binding declares that it needs. Calls to `inject` are not declared. */
export function eachEdge(
  wiring: Wiring,
  binding: Binding,
  visit: (to: Binding, via?: Modifier["via"]) => unknown,
): void {
  (binding.recipe ??= recipeOf(binding)).deps.forEach((dependency) => {
    for (const key of keysOf(wiring, dependency)) visit(bindingOf(wiring, key), (dependency as Modifier)?.via);
  });
}

export function registeredKeys(wiring: Wiring): Key[] {
  return [...wiring.bindings.values()].filter((binding) => binding.registered).map((binding) => binding.key);
}

/** The roots, by default everything registered, and all they declare; with `used`, all they were seen to use too. */
export function reach(wiring: Wiring, roots: readonly Key[] = registeredKeys(wiring), used?: boolean): Set<Key> {
  const keys = new Set(roots);
  for (const key of keys) {
    const binding = bindingOf(wiring, key);
    eachEdge(wiring, binding, (to) => keys.add(to.key));
    if (used) binding.uses?.forEach((to) => keys.add(to));
  }
  return keys;
}

export function graphOf(wiring: Wiring, roots?: readonly Key[]): Graph {
  const keys = [...reach(wiring, roots)];
  const ids = new Map(keys.map((key, id) => [key, id]));
  const edges: Graph["edges"] = [];
  const nodes = keys.map((key, id): Graph["nodes"][number] => {
    const binding = bindingOf(wiring, key);
    eachEdge(wiring, binding, (to, via) => edges.push({ from: id, to: ids.get(to.key)!, via }));
    return { id, name: nameOf(key), kind: binding.kind ?? "missing", lifetime: binding.lifetime };
  });
  return { nodes, edges };
}
