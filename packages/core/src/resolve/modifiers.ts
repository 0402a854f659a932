import { nameOf, type Dependency, type Key, type Modifier } from "../define/key.js";
import { bindingOf, isSingleton, noteUse, type Binding } from "../define/wiring.js";
import { keysOf, reach } from "../inspect/graph.js";
import { shared } from "../shared.js";
import { build } from "./build.js";
import { obtain, type Wrapper } from "./obtain.js";
import { now, type Store } from "./store.js";

/** A key that an import cycle left undefined stays undefined, to be reported with its class and position. */
function wrap<T>(key: Dependency, wrapper: Wrapper): Modifier<T> {
  return (key == null ? key : wrapper) as Modifier<T>;
}

/** The value of a key, or `undefined` if nothing provides it. A provider that fails still throws. */
export function optional<T>(key: Key<T>): Modifier<T | undefined> {
  return wrap(key, {
    via: "optional",
    keys: (wiring) => (bindingOf(wiring, key).kind ? [key] : []),
    obtain(store, from) {
      const { kind, source, slot } = bindingOf(store.wiring, key);
      const supplied = kind === "factory" && !source;
      // A singleton that asks for a supplied key is captive, whether or not the key is set.
      const absent = supplied ? !from?.path.some(isSingleton) : !kind;
      noteUse(from, key);
      return absent && !store.slots?.[slot] ? {} : obtain(store, key, from);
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
        slot: 0,
        kind: "value",
        recipe: { deps: wrapper.keys(store.wiring), make: (values) => values },
      };
      for (const used of [key, ...wrapper.keys(store.wiring)]) noteUse(from, used);
      return build(store, list, from);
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
      for (const used of keysOf(store.wiring, key)) {
        noteUse(from, used);
        if (owner) keepUntilAfter(store, used, owner.key);
      }
      return { value: resolver(store, key, owner) };
    },
  });
}

function resolver(store: Store, dependency: Dependency, owner: Binding | undefined): () => unknown {
  // A copy, because meeting the owner again after it has been built is no cycle.
  const finished = owner ? [{ ...owner }] : [];
  return () => {
    const outer = shared.frame?.path ?? [];
    const path = outer.at(-1) === owner ? outer : [...outer, ...finished];
    return now(obtain(store, dependency, { store, path }));
  };
}

/** What `lazy` gives may be younger than its owner, yet must outlast it, unless it depends on the owner in turn. */
function keepUntilAfter(store: Store, key: Key, owner: Key): void {
  const edges = (store.lazyEdges ??= new Map<Key, Set<Key>>());
  edges.set(key, (edges.get(key) ?? new Set<Key>()).add(owner));
  store.reorder ??= () => {
    for (const [key, owners] of edges) {
      const needed = reach(store.wiring, [key], true);
      if ([...owners].every((owner) => needed.has(owner))) continue;
      store.owned?.sort((a, b) => Number(needed.has(b.key)) - Number(needed.has(a.key)));
    }
  };
}
