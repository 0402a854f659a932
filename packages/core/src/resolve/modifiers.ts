import { nameOf, type Dependency, type Key, type Modifier } from "../define/key.js";
import { bindingOf, type Binding } from "../define/wiring.js";
import { keysOf, reach } from "../inspect/graph.js";
import { shared } from "../shared.js";
import { build, obtain, type Wrapper } from "./build.js";
import { now, type Store } from "./store.js";

/** A key that an import cycle left undefined stays undefined, to be reported with its class and position. */
function wrap<T>(key: Dependency, wrapper: Wrapper): Modifier<T> {
  return (key == null ? key : wrapper) as Modifier<T>;
}

/** The value of a key, or `undefined` if nothing provides it. A provider that fails still throws. */
export function optional<T>(key: Key<T>): Modifier<T | undefined> {
  return wrap(key, {
    via: "optional",
    keys: (wiring) => (bindingOf(wiring, key).provider ? [key] : []),
    obtain(store, from) {
      const { provider, slot } = bindingOf(store.wiring, key);
      const unset = provider?.kind === "factory" && !provider.source;
      // A singleton that asks for a supplied key is captive, whether or not the key is set.
      const absent = unset ? !from?.path.some((binding) => binding.provider?.lifetime === "singleton") : !provider;
      if (!absent || store.slots[slot]) return obtain(store, key, from);
      from?.path.at(-1)?.uses.add(key);
      from?.given?.push({});
      return {};
    },
  });
}

/** The values of every provider registered under a key with `multi: true`, in the order registered. */
export function all<T>(key: Key<T>): Modifier<T[]> {
  const wrapper: Wrapper = {
    via: "all",
    keys: (wiring) => bindingOf(wiring, key).members ?? [],
    obtain(store, from) {
      const list: Binding = {
        key: `all(${nameOf(key)})`,
        provider: { kind: "value", source: undefined, lifetime: "transient" },
        recipe: { deps: wrapper.keys(store.wiring), fields: [], create: (values) => values },
        slot: 0,
        uses: (from?.path.at(-1)?.uses ?? new Set<Key>()).add(key),
      };
      const cell = build(store, list, from);
      from?.given?.push(cell);
      return cell;
    },
  };
  return wrap(key, wrapper);
}

/** A function that resolves a dependency when called. It breaks a cycle, or puts off an expensive build. */
export function lazy<T>(key: Dependency<T>): Modifier<() => T> {
  return wrap(key, {
    via: "lazy",
    keys: (wiring) => keysOf(wiring, key),
    obtain(store, from) {
      const owner = from?.path.at(-1);
      for (const used of keysOf(store.wiring, key)) owner?.uses.add(used);
      const cell = { value: resolver(store, key, owner) };
      from?.given?.push(cell);
      return cell;
    },
  });
}

/** Apart from `lazy` so that the function holds on to no frame, and through it to the scope that built a singleton. */
function resolver(store: Store, dependency: Dependency, owner: Binding | undefined): () => unknown {
  // A copy, because meeting the owner again after it has been built is no cycle.
  const finished = owner ? [{ ...owner }] : [];
  const { root } = store.wiring;
  const count = (): number => (store.owned?.length ?? 0) + (root.owned?.length ?? 0);
  return () => {
    const outer = shared.frame?.path ?? [];
    const path = outer.at(-1) === owner ? outer : [...outer, ...finished];
    const before = count();
    const cell = obtain(store, dependency, { store, path });
    if (owner && count() > before) disposeAfter(store, dependency, owner);
    return now(cell);
  };
}

/** What `lazy` builds is younger than its owner, yet must outlast it, unless it depends on the owner in turn. */
function disposeAfter(store: Store, dependency: Dependency, owner: Binding): void {
  const needed = reach(store.wiring, keysOf(store.wiring, dependency), true);
  if (needed.has(owner.key)) return;
  for (const { owned } of [store, store.wiring.root]) {
    owned?.sort((a, b) => Number(needed.has(b.key)) - Number(needed.has(a.key)));
  }
}
