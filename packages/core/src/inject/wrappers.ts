import { nameOf, type Dependency, type Key, type Modifier } from "../keys/key.js";
import { factoryProvider } from "../providers/provider.js";
import { isSingleton, newBinding } from "../registry/binding.js";
import { build, instanceOf, valueOf, type ResolvingWrapper } from "../resolve/build.js";
import { noteUse, pathOf, running, type Resolution, type ScopeState } from "../resolve/state.js";

/** A key that an import cycle left undefined stays undefined, to be reported with its class and position. */
export function wrap<T>(wrapper: ResolvingWrapper): Modifier<T> {
  return (wrapper.wrapped == null ? wrapper.wrapped : wrapper) as Modifier<T>;
}

/** The value of a key, or `undefined` if nothing provides it. A provider that fails still throws. */
export function optional<T>(key: Key<T>): Modifier<T | undefined> {
  return wrap({
    via: "optional",
    wrapped: key,
    keys: (registry) => (registry.bindingOf(key).provider ? [key] : []),
    instanceIn(scope, parent) {
      const { provider, slot } = scope.registry.bindingOf(key);
      const origin = scope.registry.originOf(key);
      // A singleton that asks for a supplied key is captive, whether or not the key is set.
      const absent = origin.provider?.kind === "supplied" ? !pathOf(parent).some(isSingleton) : !provider;
      const isSet = slot in scope.slots || origin.slot in scope.slots;
      noteUse(parent, key);
      return absent && !isSet ? { value: undefined } : instanceOf(scope, key, parent);
    },
  });
}

/** As `optional`, where a token's own default does not count. */
export function registered<T>(key: Key<T>): Modifier<T | undefined> {
  const keys: ResolvingWrapper["keys"] = (registry) => {
    const { provider } = registry.bindingOf(key);
    return provider && !provider.implicit ? [key] : [];
  };
  return wrap({
    via: "optional",
    wrapped: key,
    keys,
    instanceIn(scope, parent) {
      noteUse(parent, key);
      return keys(scope.registry).length ? instanceOf(scope, key, parent) : { value: undefined };
    },
  });
}

/** The values of every provider registered under a key with `multi: true`, in the order registered. */
export function all<T>(key: Key<T>): Modifier<T[]> {
  const keys: ResolvingWrapper["keys"] = (registry) => registry.bindingOf(key).members ?? [];
  return wrap({
    via: "all",
    wrapped: key,
    keys,
    instanceIn(scope, parent) {
      const deps = keys(scope.registry);
      for (const used of [key, ...deps]) noteUse(parent, used);
      const list = factoryProvider(key, (...values: unknown[]) => values, { deps, lifetime: "transient" });
      return build(scope, newBinding(`all(${nameOf(key)})`, list), parent);
    },
  });
}

/** A function that resolves a dependency when called. It breaks a cycle, or puts off an expensive build. */
export function lazy<T>(key: Dependency<T>): Modifier<() => T> {
  return wrap({
    via: "lazy",
    wrapped: key,
    keys: (registry) => registry.keysOf(key),
    instanceIn(scope, owner) {
      if (owner) {
        for (const used of scope.registry.keysOf(key)) {
          noteUse(owner, used);
          keepUntilAfter(scope, used, owner.binding.key);
        }
      }
      return { value: () => valueOf(instanceOf(scope, key, parentOfCall(owner))) };
    },
  });
}

/** A call to a `lazy` function is made for its owner, within whatever is being built at the time. */
function parentOfCall(owner: Resolution | undefined): Resolution | undefined {
  const caller = running.resolution;
  // Meeting the owner again is no cycle, unless it is the owner's own constructor that calls.
  return !owner || owner === caller ? caller : { ...owner, parent: caller, done: true };
}

/** An instance that `lazy` gives may be built after its owner, yet is disposed after the owner unless it depends on it. */
function keepUntilAfter(scope: ScopeState, key: Key, owner: Key): void {
  const edges = (scope.lazyEdges ??= new Map<Key, Set<Key>>());
  edges.set(key, (edges.get(key) ?? new Set<Key>()).add(owner));
  scope.sortDisposers ??= () => {
    for (const [key, owners] of edges) {
      const needed = scope.registry.reach([key], true);
      if ([...owners].every((owner) => needed.has(owner))) continue;
      scope.disposers?.sort((a, b) => Number(needed.has(b.key)) - Number(needed.has(a.key)));
    }
  };
}
