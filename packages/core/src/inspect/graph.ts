import { nameOf, type Dependency, type Key, type Modifier } from "../define/key.js";
import type { Lifetime } from "../define/provider.js";
import { recipeOf } from "../define/recipe.js";
import { bindingOf, type Wiring } from "../define/wiring.js";
import { isWrapper, needsOf } from "../resolve/build.js";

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

export type Edge = [to: Key, via: Modifier["via"] | undefined];

export function keysOf(wiring: Wiring, dependency: Dependency): Key[] {
  return isWrapper(dependency) ? dependency.keys(wiring) : [dependency as Key];
}

/** What a key declares that it needs. Calls to `inject` are not declared. */
export function edgesOf(wiring: Wiring, key: Key): Edge[] {
  const binding = bindingOf(wiring, key);
  const needs = binding.provider ? needsOf((binding.recipe ??= recipeOf(binding.provider))) : [];
  return needs.flatMap((need) => keysOf(wiring, need).map((to): Edge => [to, (need as Modifier | undefined)?.via]));
}

/** The roots, by default everything registered, and all they declare; with `used`, all they were seen to use too. */
export function reach(wiring: Wiring, roots?: readonly Key[], used?: boolean): Set<Key> {
  const keys = new Set(
    roots ??
      [...wiring.bindings.values()].flatMap(({ key, registered, members = [] }) =>
        registered ? [key, ...members] : members,
      ),
  );
  for (const key of keys) {
    for (const [to] of edgesOf(wiring, key)) keys.add(to);
    if (used) for (const to of bindingOf(wiring, key).uses) keys.add(to);
  }
  return keys;
}

export function graphOf(wiring: Wiring, roots?: readonly Key[]): Graph {
  const keys = [...reach(wiring, roots)];
  const ids = new Map(keys.map((key, id) => [key, id]));
  return {
    nodes: keys.map((key, id) => {
      const { provider } = bindingOf(wiring, key);
      return { id, name: nameOf(key), kind: provider?.kind ?? "missing", lifetime: provider?.lifetime };
    }),
    edges: keys.flatMap((key, from) => edgesOf(wiring, key).map(([to, via]) => ({ from, to: ids.get(to)!, via }))),
  };
}
