import type { Class } from "../keys/key.js";
import { classProvider, listedDeps, type Provider } from "../providers/provider.js";
import { newBinding } from "../registry/binding.js";
import { emit } from "../registry/events.js";
import { build, valueOf } from "./build.js";
import { running, type ScopeState } from "./state.js";

/** Builds a class through a binding that no container holds. An overridden dependency is never resolved. */
export function construct(root: ScopeState, key: Class, overrides: Record<number, unknown>): unknown {
  const registered = root.registry.bindings.get(key)?.claim?.provider;
  const usual = registered?.kind === "class" && registered.useClass === key ? registered : classProvider(key, key);
  const deps: unknown[] = listedDeps(usual).slice();
  for (const [position, value] of Object.entries(overrides)) {
    deps[Number(position)] = { via: "optional", instanceIn: () => ({ value }) };
  }
  const provider = { ...usual, deps, lifetime: "transient", dispose: false } as Provider;
  const instance = valueOf(build(root, newBinding(key, provider), running.resolution));
  emit(root.registry.listeners, "constructed", { key, instance, overrides });
  return instance;
}
