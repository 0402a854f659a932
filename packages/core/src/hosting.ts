// What the packages that run a container for the user (apps, jobs and the CLI) need beyond its public methods.
import type { Container } from "./container.js";
import { ContainerError } from "./errors.js";
import { nameOf, type Dependency, type Key } from "./keys/key.js";
import { DECLARED, transferProvider, type Declaring, type Lifetime } from "./providers/provider.js";
import { moduleOf, type Binding } from "./registry/binding.js";
import type { NamedSource } from "./registry/edit.js";
import { conflictsIn, editsByHand, enforcePrecedence } from "./registry/precedence.js";
import type { Registry } from "./registry/registry.js";
import { isPromise, valueOrPromise } from "./resolve/build.js";
import { extensions, failures, type Context } from "./resolve/state.js";
import { disposeAll } from "./resolve/dispose.js";
import { resolveIn, type ContainerScope, type Scope } from "./resolve/scope.js";
import { warn } from "./warnings.js";

/** The value of a key if nothing async is pending on the way, otherwise a promise of it. */
export function resolveMaybeAsync<T>(from: Container | Scope, key: Dependency<T>): T | Promise<T> {
  const scope = "createScope" in from ? from.root : (from as ContainerScope);
  return resolveIn(scope, key, valueOrPromise) as T | Promise<T>;
}

/** Disposes a scope, returning a promise only if there is something to wait for. A failure throws or rejects. */
export function disposeMaybeAsync(scope: Scope): Promise<void> | undefined {
  return disposeAll(scope as ContainerScope);
}

/** Tells a caller whether it needs a scope to resolve a key. Undefined if nothing provides the key. */
export function lifetimeOf(container: Container, key: Key): Lifetime | undefined {
  return container.root.registry.originOf(key).provider?.lifetime;
}

/** Registers a value as a fork would: singletons that were built from the key's earlier value are built again. */
export function overrideValue<T>(container: Container, key: Key<T>, value: T): void {
  container.root.registry.forgetDependants(key);
  container.registerValue(key, value);
}

/** The fork that an app with modules works on. It uses `AsyncLocalStorage` only if `origin` does. */
export function forkForApp(origin: Container): Container {
  const fork = origin.fork({ share: [] });
  enforcePrecedence(fork.root.registry);
  return fork;
}

/**
 * Calls `register`, and marks what it registers as coming from `source`. For one key, a decorator's registration
 * yields to a module's, a module's to the app's, and the app's to one made by hand, whichever came first.
 */
export function provide(container: Container, source: NamedSource, register: (container: Container) => unknown): void {
  const { registry } = container.root;
  enforcePrecedence(registry);
  const outer = registry.source;
  registry.source = source;
  try {
    if (isPromise(register(container))) {
      warn(`The providers function of ${source.name} is async, and is not awaited. Register an async factory instead.`);
    }
  } finally {
    registry.source = outer;
  }
}

/** The keys that two modules have both registered, not as `multi`, and that nothing higher has overruled. */
export function providerConflicts(container: Container): { key: Key; sources: string[] }[] {
  return conflictsIn(container.root.registry);
}

/** The name of the module whose registration provides a key. */
export function sourceOf(container: Container, key: Key): string | undefined {
  const binding = container.root.registry.bindings.get(key);
  return binding && moduleOf(binding);
}

/** Repeats in `fork` what was done by hand on `from`, unless `fork` has it already or has overruled it by hand. */
export function adoptRegistrations(fork: Container, from: Container): void {
  const { registry } = fork.root;
  enforcePrecedence(registry);
  for (const edit of editsByHand(from.root.registry)) registry.apply(edit);
}

/** The keys that `graph(roots)` draws. */
export function reachedKeys(container: Container, roots: readonly Key[]): Set<Key> {
  return container.root.registry.reach(roots);
}

/** Runs a request or a job so that `current` and `inject` see its scope, which is read only if one of them asks. */
export type EnterScope = <T>(owner: { readonly scope: Scope }, work: () => T) => T;

/** How to enter a container's scopes, or undefined if nothing would notice. Ask once, when the work is prepared. */
export function scopeEntry(container: Container): EnterScope | undefined {
  const storage = extensions.storageFor?.(container.root.registry);
  return storage && ((owner, work) => storage.run(owner as unknown as Context, work));
}

/**
 * Makes a subclass of an injectable class injectable in the same way, for a caller that knows it to be meant so.
 * Under `experimentalDecorators` that is the only way to know that a named subclass has replaced a decorated class.
 */
export function inheritProvider(subclass: object): void {
  const inherited = (subclass as Declaring)[DECLARED];
  if (inherited?.kind === "class" && !Object.hasOwn(subclass, DECLARED))
    transferProvider({ ...inherited }, subclass as Key);
}

/**
 * Has every container, in every copy of this package, call `inspector` before it runs a constructor or factory. It
 * may throw to prevent that. `start` meanwhile checks and builds nothing. `undefined` ends the inspection.
 */
export function setInspector(inspector: ((key: Key) => void) | undefined): void {
  extensions.inspector = inspector;
}

/**
 * For an error that a constructor, factory or `@Init()` method threw: the names from one of the `roots`, by default
 * any registered key, down to that provider. Undefined for any other, and for those that have a `path` themselves.
 */
export function failedChain(error: unknown, roots?: readonly Key[]): string[] | undefined {
  const failure = failures.get(error as object);
  if (!failure || error instanceof ContainerError) return undefined;
  return withDependants(failure.registry, failure.path, roots).map(({ key }) => nameOf(key));
}

/** `start` builds a dependency ahead of its dependants, so the dependants are found from the graph. */
function withDependants(registry: Registry, path: Binding[], roots: readonly Key[] | undefined): Binding[] {
  const candidates = [...registry.reach(roots)].map((key) => registry.bindingOf(key));
  const chain = [...path];
  const needsHead = (candidate: Binding): boolean =>
    !chain.includes(candidate) && registry.edgesOf(candidate).some(({ to }) => to === chain[0]);
  for (let above = candidates.find(needsHead); above; above = candidates.find(needsHead)) chain.unshift(above);
  return chain;
}
