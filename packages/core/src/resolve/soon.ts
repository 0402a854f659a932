import type { Container } from "../container.js";
import type { Dependency, Key } from "../define/key.js";
import type { Lifetime } from "../define/provider.js";
import { bindingOf, forgetDependants } from "../define/wiring.js";
import type { Scope } from "../scope.js";
import { close, disposeStore } from "./dispose.js";
import { resolveIn, soon, type Store } from "./store.js";

/** The value of a key if nothing async is pending on the way, otherwise a promise of it. */
export function resolveSoon<T>(from: Container | Scope, key: Dependency<T>): T | Promise<T> {
  return resolveIn((from as Container | Store).store, key, soon) as T | Promise<T>;
}

/** Disposes a scope, returning a promise only if there is something to wait for. A failure throws or rejects. */
export function disposeSoon(scope: Scope): Promise<void> | undefined {
  const store = scope as Store;
  if (store.owned || store.waits) return disposeStore(store);
  close(store);
  return undefined;
}

/** Tells a caller whether it needs a scope to resolve a key. Undefined if nothing provides the key. */
export function lifetimeOf(container: Container, key: Key): Lifetime | undefined {
  return bindingOf(container.store.wiring, key).lifetime;
}

/** Registers a value as a fork would: singletons that were built from the key's earlier value are built again. */
export function overrideValue<T>(container: Container, key: Key<T>, value: T): void {
  forgetDependants(container.store.wiring, key);
  container.registerValue(key, value);
}
