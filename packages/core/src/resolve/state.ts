// The data that resolving works on: a scope, one instance being built, and which of the two user code is running for.
import type { Dependency, Key } from "../keys/key.js";
import type { Provider } from "../providers/provider.js";
import type { Binding } from "../registry/binding.js";
import type { Instance, Pending } from "../registry/instance.js";
import { isWrapper, type Registry, type Shortcut, type Slots } from "../registry/registry.js";
import { shared } from "../shared.js";

/** What a scope holds. A container has a scope too, its root, which owns the singletons and refuses scoped keys. */
export interface ScopeState {
  readonly registry: Registry;
  /** The container's root scope. On the root, this is the root itself. */
  readonly root: ScopeState;
  slots: Slots;
  /** The scoped values that are still being built, by slot. */
  pending?: Map<number, Pending>;
  /** Undefined once this scope may no longer use shortcuts. */
  shortcuts: Map<Dependency, Shortcut> | undefined;
  disposed: boolean;
  /** In the order built, so dependencies come first. */
  disposers?: Disposer[];
  /** Builds and disposers that have not settled. */
  unsettled?: Set<Promise<unknown>>;
  /** For each key behind a `lazy`, the keys that hold the `lazy` function. */
  lazyEdges?: Map<Key, Set<Key>>;
  /** Set by `lazy`, to correct the order of `disposers` before they run. */
  sortDisposers?: () => void;
}

/** An instance that a scope must dispose. */
export interface Disposer {
  key: Key;
  release: () => unknown;
  /** The instance, if it is a singleton. */
  singleton?: unknown;
  /** Set on the container's own housekeeping, which emits no `disposed` event. */
  silent?: boolean;
}

/** One instance that is being built. */
export interface Resolution {
  /** The scope that gives the instance its dependencies, and will dispose it. */
  readonly scope: ScopeState;
  readonly binding: Binding;
  readonly provider: Exclude<Provider, { kind: "supplied" }>;
  /** The resolution that asked for this one. Dropped when this one is done, so that a singleton keeps no scope alive. */
  parent: Resolution | undefined;
  done: boolean;
  /** The values of the provider's `deps`, as they become ready. */
  readonly args: unknown[];
  /** What the constructor or factory has asked for by itself, as through `inject`. */
  requests?: Request[];
  waitsFor?: Set<Pending>;
  /** Set by an `inject` that met a pending value. It waits for that value, after which the failed call is repeated. */
  beforeRetry?: (() => Promise<unknown>) | undefined;
  /** The requests that a repeated call has yet to make again. */
  replay?: Request[];
}

export interface Request {
  dependency: Dependency;
  instance: Instance;
}

/** Where `inject` resolves, and for whom. */
export interface Context {
  readonly scope: ScopeState;
  readonly resolution?: Resolution | undefined;
}

/** The part of `AsyncLocalStorage` that carries a context past an `await`. */
export interface ContextStorage {
  run<T>(context: Context, work: () => T): T;
  getStore(): Context | undefined;
}

/** Whom the user's code is running for: a resolution, or else just a scope, as in a shortcut or a disposer. */
export const running = shared<{ resolution: Resolution | undefined; scope: ScopeState | undefined }>("running", {
  resolution: undefined,
  scope: undefined,
});

/** The scope that is building something at this moment. */
export function buildingScope(): ScopeState | undefined {
  return running.resolution?.scope ?? running.scope;
}

/** Where optional features take part in building. A hook is absent until its feature is in use. */
export const extensions = shared<{
  /** Hears of each class or factory before it is run, and may throw to prevent that. `start` then builds nothing. */
  inspector?: ((key: Key) => void) | undefined;
  /** The storage in which a container's contexts are carried, if they are. */
  storageFor?: (registry: Registry) => ContextStorage | undefined;
  /** Hears of each new instance that a factory has made. */
  factoryMade?: (instance: unknown, registry: Registry) => void;
}>("extensions", {});

/** Calls `work` with `scope` as the scope that `current` and `inject` see: past an `await` too, if there is storage. */
export function runInScope<T>(scope: ScopeState, work: () => T): T {
  const storage = extensions.storageFor?.(scope.registry);
  // A constructor or factory that calls this must not stay the nearer context.
  const { resolution, scope: outer } = running;
  running.resolution = undefined;
  running.scope = storage ? undefined : scope;
  try {
    return storage ? storage.run({ scope }, work) : work();
  } finally {
    running.resolution = resolution;
    running.scope = outer;
  }
}

/** Where each error that came out of a constructor, a factory or an `@Init()` method was first seen. */
export const failures = shared("failures", new WeakMap<object, { registry: Registry; path: Binding[] }>());

/** The instance of a binding that a scope has or is building, or else the singleton. */
export function cachedIn({ slots, pending }: ScopeState, { slot, singleton }: Binding): Instance | undefined {
  if (!slot) return singleton;
  return slot in slots ? { value: slots[slot] } : (pending?.get(slot) ?? singleton);
}

/** Makes a scope's disposal wait for some work. A failure is for the work's callers to see, not the process. */
export function delayDisposal(scope: ScopeState, work: Promise<unknown>): void {
  const unsettled = (scope.unsettled ??= new Set());
  const done = (): boolean => unsettled.delete(settled);
  const settled: Promise<unknown> = work.then(done, done);
  unsettled.add(settled);
}

/** The bindings from what was first asked for down to a resolution, followed by those in `below`. */
export function pathOf(resolution: Resolution | undefined, ...below: Binding[]): Binding[] {
  for (let above = resolution; above; above = above.parent) below.unshift(above.binding);
  return below;
}

/** Notes that a resolution has asked for a key that it does not declare. A wrapper notes its keys by itself. */
export function noteUse(resolution: Resolution | undefined, dependency: Dependency): void {
  if (resolution && !isWrapper(dependency)) (resolution.binding.uses ??= new Set()).add(dependency as Key);
}
