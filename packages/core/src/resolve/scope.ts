/// <reference lib="esnext.disposable" preserve="true" />
import type { Dependency, Key, ValueFor } from "../keys/key.js";
import type { Instance } from "../registry/instance.js";
import type { Registry, Slots } from "../registry/registry.js";
import { request, valueOf, valueOrPromise } from "./build.js";
import { running, type Disposer, type ScopeState } from "./state.js";
import { disposeAll } from "./dispose.js";
import { learnShortcut } from "./compile.js";

/** One unit of work, such as a request, with its own instance of each scoped key. Make one with `createScope`. */
export interface Scope {
  /** Returns the value of a key. Throws if something async on the way is still pending. */
  resolve<T>(key: Dependency<T>): T;
  /** Returns the value of a key, once async factories and `@Init()` methods on the way have finished. */
  resolveAsync<T>(key: Dependency<T>): Promise<T>;
  /** Gives a key a value in this scope alone. Singletons never see it, and the scope does not dispose it. */
  set<T>(key: Key<T>, value: ValueFor<T>): this;
  /** Disposes what this scope built, dependants first. The scope cannot be used afterwards. */
  dispose(): Promise<void>;
  [Symbol.asyncDispose](): Promise<void>;
}

const DONE = Promise.resolve();

/** A scope or, when it is given no root, the root of a container. */
export class ContainerScope implements Scope, ScopeState {
  // `declare` and the constructor, in place of field initialisers: one of these is made for every request.
  declare readonly registry: Registry;
  declare readonly root: ScopeState;
  declare slots: Slots;
  declare shortcuts: ScopeState["shortcuts"];
  declare disposed: boolean;
  declare disposers?: Disposer[];
  declare unsettled?: Set<Promise<unknown>>;

  constructor(registry: Registry, root?: ScopeState) {
    this.registry = registry;
    this.root = root ?? this;
    // oxlint-disable-next-line unicorn/no-new-array -- sized up front, it never has to grow
    this.slots = new Array<unknown>(registry.lastSlot + 1);
    this.shortcuts = root ? registry.scopeShortcuts : registry.rootShortcuts;
    this.disposed = false;
  }

  resolve<T>(dependency: Dependency<T>): T {
    return resolveIn(this, dependency, valueOf) as T;
  }

  async resolveAsync<T>(dependency: Dependency<T>): Promise<T> {
    return resolveIn(this, dependency, valueOrPromise) as T;
  }

  set<T>(key: Key<T>, value: ValueFor<T>): this {
    const { registry } = this;
    let binding = registry.bindingOf(key);
    // A scope is the provider of a supplied token, so the token's decorators wrap what is set.
    const undecorated = binding.layers && registry.bindingOf(binding.layers[0] as Key);
    if (undecorated?.provider?.kind === "supplied") binding = undecorated;
    if (!binding.slot) {
      binding.slot = ++registry.lastSlot;
      registry.dropShortcuts();
    }
    if (!this.disposed) this.slots[binding.slot] = value;
    return this;
  }

  dispose(): Promise<void> {
    try {
      return disposeAll(this) ?? DONE;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }
}

/** Resolves by shortcut if there is one. Inside another build it takes the full way, which records who uses what. */
export function resolveIn(scope: ScopeState, dependency: Dependency, unwrap: (instance: Instance) => unknown): unknown {
  const shortcut = scope.shortcuts?.get(dependency) ?? learnShortcut(scope, dependency);
  if (shortcut === undefined || running.resolution !== undefined) return unwrap(request(scope, dependency));
  if (shortcut.create === undefined) return shortcut.value;
  if (running.scope !== undefined) return unwrap(request(scope, dependency));
  // A constructor that has never called `inject` still may.
  running.scope = scope;
  try {
    return shortcut.create(scope.slots);
  } finally {
    running.scope = undefined;
  }
}
