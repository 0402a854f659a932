import type { Class, Modifier } from "../define/key.js";
import { providerOf } from "../define/provider.js";
import { recipeOf } from "../define/recipe.js";
import type { Wiring } from "../define/wiring.js";
import { emit } from "../observe/events.js";
import { shared } from "../shared.js";
import { build, type Wrapper } from "./build.js";
import { now } from "./store.js";

/** Builds a class through a binding that no container holds. An overridden dependency is never resolved. */
export function construct(wiring: Wiring, key: Class, overrides: Record<number, unknown>): unknown {
  const registered = wiring.bindings.get(key)?.provider;
  const recipe = recipeOf(registered?.source === key ? registered : providerOf(key, "class", key));
  for (const [position, value] of Object.entries(overrides)) {
    recipe.deps[+position] = { via: "optional", obtain: () => ({ value }) } satisfies Partial<Wrapper> as Modifier;
  }
  // As a "value" the instance is left for the caller to dispose.
  const provider = { kind: "value", source: key, lifetime: "transient" } as const;
  const instance = now(build(wiring.root, { key, provider, recipe, slot: 0, uses: new Set() }, shared.frame));
  emit(wiring, "constructed", { key, instance, overrides });
  return instance;
}
