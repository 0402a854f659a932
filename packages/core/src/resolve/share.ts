import { RegistrationError } from "../errors.js";
import { nameOf, type Key } from "../keys/key.js";
import type { Provider } from "../providers/provider.js";
import { isSingleton, newBinding } from "../registry/binding.js";
import type { Registry } from "../registry/registry.js";
import type { ScopeState } from "./state.js";

/**
 * Has a fork ask its original for some singletons, and for the singletons that those reach. The original keeps no
 * reference to the fork, so a fork that is dropped is collected.
 */
export function lend(root: ScopeState, fork: Registry, share: readonly Key[]): void {
  const { registry } = root;
  if (!Array.isArray(share)) throw new TypeError("fork takes share as an array of keys.");
  const keys = new Set<Key>(share.flatMap((key: Key) => singletonsUnder(registry, key)));
  for (const key of keys) {
    const binding = registry.bindingOf(key);
    // What `current` gives belongs to the running scope, which may well be the fork's.
    for (const { to, via } of registry.edgesOf(binding)) if (via !== "current") keys.add(to.key);
    binding.uses?.forEach((used) => keys.add(used));
    if (!isSingleton(binding)) continue;
    const provider = { ...binding.provider, deps: [], standsFor: undefined } as Provider;
    const borrowed = newBinding(key, provider, binding);
    fork.bindings.set(key, { ...borrowed, lender: { root, key }, deps: [], uses: undefined, slot: 0 });
  }
}

/** A key that is to be shared, or else the members of its `multi` list. */
function singletonsUnder(registry: Registry, key: Key): readonly Key[] {
  const { provider, members = [] } = registry.bindingOf(key);
  const keys = provider || !members.length ? [key, ...members] : members;
  for (const each of keys) {
    const lifetime = registry.originOf(each).provider?.lifetime;
    if (lifetime === "singleton") continue;
    const reason = lifetime ? `it is ${lifetime}, not a singleton` : "nothing provides it";
    throw new RegistrationError(`Cannot share ${nameOf(key)}: ${reason}.`, [nameOf(key)]);
  }
  return keys;
}
