// Who disposes an instance, and the disposal itself.
import { DisposalError } from "../errors.js";
import { nameOf, type Key } from "../keys/key.js";
import { readSymbol } from "../providers/provider.js";
import { emit } from "../registry/events.js";
import type { Slots } from "../registry/registry.js";
import { shared } from "../shared.js";
import { delayDisposal, extensions, runInScope, type Disposer, type Resolution, type ScopeState } from "./state.js";

interface Failure {
  key: Key;
  error: unknown;
}

const NO_SLOTS: Slots = [];

/** The registered values, and the singletons that await disposal, each with the `hand` that identifies its container. */
const owners = shared("owners", new WeakMap<object, object>());

/** Gives a new instance to its scope to dispose, if the instance needs that and has no other owner. Says if it did. */
export function takeOwnership(resolution: Resolution, value: unknown): boolean {
  const { scope, binding, provider } = resolution;
  const release = releaseOf(resolution, value);
  const isHeld = release ? provider.lifetime === "singleton" : provider.kind === "value";
  if (isHeld && Object(value) === value) owners.set(value as object, scope.registry.hand);
  if (release) (scope.disposers ??= []).push({ key: binding.key, release, singleton: isHeld ? value : undefined });
  return !!release;
}

function releaseOf(resolution: Resolution, value: unknown): (() => unknown) | undefined {
  const { kind, dispose, standsFor } = resolution.provider;
  if (dispose === false) return undefined;
  if (kind === "factory") {
    if (!dispose && isBorrowed(resolution, value)) return undefined;
    extensions.factoryMade?.(value, resolution.scope.registry);
  }
  if (dispose) return () => dispose(value);
  const method = disposalMethodOf(value);
  if (!method || (standsFor && forwardsTo(value as object, resolution.args[0]))) return undefined;
  return () => method.call(value);
}

function disposalMethodOf(value: unknown): (() => unknown) | undefined {
  return readSymbol(value, Symbol.asyncDispose) ?? readSymbol(value, Symbol.dispose);
}

/** Whether a factory has returned what it did not make: a dependency, or a singleton such as a tenant's pool. */
function isBorrowed({ args, requests, provider, scope }: Resolution, value: unknown): boolean {
  if (args.includes(value) || requests?.some(({ instance }) => !instance.promise && instance.value === value)) {
    return true;
  }
  const owner = owners.get(value as object);
  // Two containers may each have one object as a singleton, and then each disposes the object.
  return provider.lifetime === "singleton" ? owner === scope.registry.hand : !!owner;
}

/** Whether a decorator's result is a proxy, an heir or a copy of `inner`, and so would dispose `inner` again. */
function forwardsTo(outer: object, inner: unknown): boolean {
  const method = disposalMethodOf(inner);
  if (!method) return false;
  // Nothing else tells a proxy from a second instance of one class: only through a proxy does a new property show.
  const probe = Symbol();
  const hasSameMethod = disposalMethodOf(outer) === method;
  if (!Reflect.defineProperty(inner as object, probe, { configurable: true })) return hasSameMethod;
  const showsThrough = probe in outer;
  Reflect.deleteProperty(inner as object, probe);
  // A proxy may bind the method that it passes on, while an heir or a copy may bring a method of its own.
  if (showsThrough) return hasSameMethod || Object.getPrototypeOf(outer) !== inner;
  return hasSameMethod && (Object.hasOwn(outer, Symbol.asyncDispose) || Object.hasOwn(outer, Symbol.dispose));
}

/**
 * Disposes what a scope owns, apart from what `except` reaches. The call is synchronous, and throws, until there is
 * something to wait for. An async disposer is waited for like a build, so two callers never run two disposers at once.
 */
export function disposeAll(scope: ScopeState, except?: readonly Key[]): Promise<void> | undefined {
  if (!scope.disposers && !scope.unsettled && scope !== scope.root) {
    close(scope);
    return undefined;
  }
  scope.sortDisposers?.();
  return drain(scope, except, []);
}

function drain(scope: ScopeState, except: readonly Key[] | undefined, failures: Failure[]): Promise<void> | undefined {
  const spared = except && scope.registry.reach(except, true);
  // A disposer may resolve something new, so the scope is asked again after each one.
  while (!scope.unsettled?.size) {
    const disposer = takeLast(scope.disposers ?? [], spared);
    if (disposer) {
      runDisposer(scope, disposer, failures);
      continue;
    }
    if (scope === scope.root) forgetSingletons(scope, spared);
    else close(scope);
    if (!failures.length) return undefined;
    const path = failures.map(({ key }) => nameOf(key));
    const errors = failures.map(({ error }) => error);
    throw new DisposalError(`Cannot dispose ${path.join(", ")}: ${errors.join("; ")}`, path, { errors });
  }
  return Promise.all(scope.unsettled).then(() => drain(scope, except, failures));
}

function takeLast(disposers: Disposer[], spared: Set<Key> | undefined): Disposer | undefined {
  const index = disposers.findLastIndex(({ key }) => !spared?.has(key));
  return index < 0 ? undefined : disposers.splice(index, 1)[0];
}

function runDisposer(scope: ScopeState, { key, release, silent, singleton }: Disposer, failures: Failure[]): void {
  owners.delete(singleton as object);
  const succeed = (): unknown => silent || emit(scope.registry.listeners, "disposed", { key });
  const fail = (error: unknown): unknown => failures.push({ key, error });
  try {
    const result = (scope === scope.root ? release() : runInScope(scope, release)) as Promise<unknown> | undefined;
    if (result?.then) delayDisposal(scope, result.then(succeed, fail));
    else succeed();
  } catch (error) {
    fail(error);
  }
}

function forgetSingletons({ registry }: ScopeState, spared: Set<Key> | undefined): void {
  for (const binding of registry.bindings.values()) if (!spared?.has(binding.key)) binding.singleton = undefined;
  registry.dropShortcuts();
}

function close(scope: ScopeState): void {
  scope.disposed = true;
  scope.slots = NO_SLOTS;
  scope.shortcuts = undefined;
}
