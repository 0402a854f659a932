import type { Class, Modifier } from "../define/key.js";
import { providerOf } from "../define/provider.js";
import { recipeOf } from "../define/recipe.js";
import { type Wiring } from "../define/wiring.js";
import { emit } from "../observe/events.js";
import { shared } from "../shared.js";
import { build } from "./build.js";
import type { Wrapper } from "./obtain.js";
import { now } from "./store.js";

/** Builds a class through a binding that no container holds. An overridden dependency is never resolved. */
export function construct(wiring: Wiring, key: Class, overrides: Record<number, unknown>): unknown {
  const given: Record<number, Modifier & Partial<Wrapper>> = {};
  for (const position in overrides)
    given[position] = { via: "optional", obtain: () => ({ value: overrides[position] }) };
  const binding = wiring.bindings.get(key);
  const recipe = recipeOf(binding?.source === key ? binding : providerOf(key, "class", key), given);
  // As a "value" with no lifetime, the instance is neither cached nor disposed.
  const instance = now(build(wiring.root, { key, kind: "value", source: key, slot: 0, recipe }, shared.frame));
  emit(wiring, "constructed", { key, instance, overrides });
  return instance;
}
