import { nameOf, type Key, type Modifier } from "../keys/key.js";
import { publicKind, type Lifetime } from "../providers/provider.js";
import { moduleOf } from "../registry/binding.js";
import type { Registry } from "../registry/registry.js";

/** The declared dependencies between keys, as plain data. */
export interface Graph {
  /** A node's `id` is its index. A key that nothing provides has the kind `"missing"` and no lifetime. */
  nodes: {
    id: number;
    name: string;
    kind: "class" | "factory" | "value" | "missing";
    lifetime: Lifetime | undefined;
    /** The module whose registration provides the key, if a module's does. */
    module?: string;
  }[];
  /** From a dependant's id to its dependency's. */
  edges: { from: number; to: number; via: Modifier["via"] | undefined }[];
}

export function graphOf(registry: Registry, roots?: readonly Key[]): Graph {
  const bindings = [...registry.reach(roots)].map((key) => registry.bindingOf(key));
  const ids = new Map(bindings.map((binding, id) => [binding, id]));
  return {
    nodes: bindings.map((binding, id) => {
      const { key, provider } = binding;
      const module = moduleOf(binding);
      const kind = provider ? publicKind(provider) : "missing";
      const lifetime = registry.originOf(key).provider?.lifetime;
      return { id, name: nameOf(key), kind, lifetime, ...(module !== undefined && { module }) };
    }),
    edges: bindings.flatMap((binding, from) =>
      registry.edgesOf(binding).map(({ to, via }) => ({ from, to: ids.get(to) as number, via })),
    ),
  };
}
