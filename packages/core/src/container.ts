/// <reference lib="esnext.disposable" preserve="true" />
import type { Problem } from "./errors.js";
import { graphOf, type Graph } from "./inspect/graph.js";
import { problemsOf } from "./inspect/validate.js";
import type { DepsList, DepsOption, Fits, Resolved } from "./keys/deps.js";
import { nameOf, type Class, type Dependency, type Key, type ValueFor } from "./keys/key.js";
import { checkOptions, warnOfTypos } from "./options.js";
import {
  aliasProvider,
  classProvider,
  factoryProvider,
  invalid,
  valueProvider,
  type ProviderOptions,
} from "./providers/provider.js";
import { emit, type ContainerEvents, type Listener } from "./registry/events.js";
import { Registry } from "./registry/registry.js";
import { construct } from "./resolve/construct.js";
import { disposeAll } from "./resolve/dispose.js";
import { ContainerScope, type Scope } from "./resolve/scope.js";
import { lend } from "./resolve/share.js";
import { start } from "./resolve/start.js";
import { shared } from "./shared.js";

interface MultiOption {
  /** Adds to the list that `all(key)` gives, instead of replacing the key's provider. */
  multi?: boolean | undefined;
}

/** The options of `register`. */
export interface ClassOptions<T, Deps extends readonly Dependency[]> extends ProviderOptions<Deps>, MultiOption {
  /** The key to register the class under; the class itself by default. */
  as?: Key<T> | undefined;
  /** Releases an instance, in place of its `Symbol.asyncDispose` or `Symbol.dispose`. */
  dispose?: ((instance: NoInfer<T>) => unknown) | undefined;
}

/** The options of `registerFactory`. */
export interface FactoryOptions<T, Deps extends readonly Dependency[]> extends ProviderOptions<Deps>, MultiOption {
  /** Releases an instance, in place of its `Symbol.asyncDispose` or `Symbol.dispose`. */
  dispose?: ((instance: T) => unknown) | undefined;
}

/** Holds registrations, builds instances from them, and disposes what it built. */
export class Container {
  readonly #registry = new Registry();
  /** @internal */
  readonly root: ContainerScope = new ContainerScope(this.#registry);

  /** Registers a class, replacing any earlier provider of its key. */
  register<Target extends Class<T>, T = InstanceType<Target>, const Deps extends DepsList = readonly Dependency[]>(
    target: Target & Fits<Deps, Target>,
    options?: ClassOptions<T, Deps>,
  ): this {
    if (options) warnOfTypos("register", options, "deps, lifetime, singleton, dispose, multi, as");
    const key = options && "as" in options ? (options.as as Key) : target;
    this.#registry.register(key, classProvider(key, target, options ?? {}), options?.multi);
    return this;
  }

  /** Registers a function that makes a key's value. It may be async. */
  registerFactory<T>(key: Key<T>, factory: () => ValueFor<T> | Promise<ValueFor<T>>): this;
  /** Registers a function that makes a key's value from its `deps`. It may be async. */
  registerFactory<T, Made extends T = T, const Deps extends DepsList = readonly Dependency[]>(
    key: Key<T>,
    factory: (...deps: Resolved<Deps>) => Made | Promise<Made>,
    options: FactoryOptions<NoInfer<Made>, Deps> | undefined,
  ): this;
  registerFactory(key: Key, factory: unknown, options?: FactoryOptions<never, readonly Dependency[]>): this {
    if (options) warnOfTypos("registerFactory", options, "deps, lifetime, singleton, dispose, multi");
    this.#registry.register(key, factoryProvider(key, factory, options ?? {}), options?.multi);
    return this;
  }

  /** Registers a ready value. It stays the caller's to dispose. */
  registerValue<T>(key: Key<T>, value: ValueFor<T>, options?: MultiOption): this {
    if (options) warnOfTypos("registerValue", options, "multi");
    this.#registry.register(key, valueProvider(key, value), options?.multi);
    return this;
  }

  /** Makes `key` another name for `target`: the same instance, with the target's lifetime, disposed once. */
  alias<T>(key: Key<T>, target: Key<NoInfer<T>>): this {
    this.#registry.register(key, aliasProvider(key, target));
    return this;
  }

  /**
   * Wraps whatever provides a key, whenever that is registered. The first decorator is the innermost, and each may be
   * async. Of a `multi` list, every member is wrapped.
   *
   * @example
   * container.decorate(Repo, (inner, cache) => new CachedRepo(inner, cache), { deps: [Cache] });
   */
  decorate<T, const Deps extends DepsList = readonly []>(
    key: Key<T>,
    decorator: (inner: T, ...deps: Resolved<Deps>) => NoInfer<T> | Promise<NoInfer<T>>,
    options: { deps?: DepsOption<Deps> | undefined } = {},
  ): this {
    checkOptions("decorate", options, "deps");
    const { useFactory: wrap, deps } = factoryProvider(key, decorator, options);
    this.#registry.change(key, { verb: "decorate", wrap, deps });
    return this;
  }

  /** Forgets a key's provider, or every member of its `multi` list. What was built is still disposed by `dispose`. */
  unregister(key: Key): this {
    if (key == null) throw invalid(key, "key");
    this.#registry.change(key, { verb: "unregister" });
    return this;
  }

  /** Returns the value of a key. Throws if something async on the way is still pending. */
  resolve<T>(key: Dependency<T>): T {
    return this.root.resolve(key);
  }

  /** Returns the value of a key, once async factories and `@Init()` methods on the way have finished. */
  resolveAsync<T>(key: Dependency<T>): Promise<T> {
    return this.root.resolveAsync(key);
  }

  /** Builds a fresh instance that is the caller's to dispose, with arguments overridden by position. */
  construct<T>(target: Class<T>, overrides: Record<number, unknown> = {}): T {
    return construct(this.root, target, overrides) as T;
  }

  /** Whether something is registered under a key. */
  has(key: Key): boolean {
    const { provider, members } = this.#registry.bindings.get(key) ?? {};
    return !!members || (!!provider && !provider.implicit);
  }

  /** The names of the registered keys. */
  getServiceNames(): string[] {
    return this.#registry.registeredKeys().map(nameOf);
  }

  /** Forgets every registration and singleton. Instances that need disposing still get it from `dispose`. */
  clear(): void {
    const count = this.getServiceNames().length;
    this.#registry.bindings.clear();
    // A forgotten `@TelemetryListener` stops listening, or it would hear each event beside its successor.
    this.root.disposers?.forEach(({ silent, release }) => silent && release());
    this.#registry.dropShortcuts();
    emit(this.#registry.listeners, "cleared", { count });
  }

  /**
   * An independent copy of the registrations, in which dependants of an overridden key see the override. The
   * singletons in `share`, and those that they reach, stay this container's: built here when first needed, and
   * disposed here. With `carrySingletons` the fork starts with all that are built so far, which also stay this one's.
   */
  fork(options?: { carrySingletons?: boolean; share?: readonly Key[] | undefined }): Container {
    warnOfTypos("fork", options, "carrySingletons, share");
    const fork = new Container();
    fork.#registry.copyFrom(this.#registry, options?.carrySingletons);
    if (options?.share) lend(this.root, fork.#registry, options.share);
    // A fork that shares serves a tenant in production, where `AsyncLocalStorage` would slow every request.
    fork.#registry.carried = !options?.share || this.#registry.carried;
    this.#registry.hasUncarriedFork ||= !fork.#registry.carried;
    return fork;
  }

  /** Opens a scope, in which each scoped key has one instance. The container keeps no reference to its scopes or forks. */
  createScope(): Scope {
    return new ContainerScope(this.#registry, this.root);
  }

  /** Every problem among the registered keys, or those that `roots` reach. Constructs nothing. */
  validate(roots?: readonly Key[]): Problem[] {
    return problemsOf(this.#registry, roots);
  }

  /** The registered keys, or those that `roots` reach, and their dependencies. Constructs nothing. */
  graph(roots?: readonly Key[]): Graph {
    return graphOf(this.#registry, roots);
  }

  /** Validates, then builds every singleton, or those that `roots` reach. After a failure it may be called again. */
  start(roots?: readonly Key[]): Promise<void> {
    return start(this.root, roots);
  }

  /**
   * Disposes the instances this container built, dependants first, sparing those that `except` reaches. It goes on
   * past failures and reports them together. Afterwards the container builds its singletons anew.
   */
  async dispose(options?: { except?: readonly Key[] }): Promise<void> {
    return disposeAll(this.root, options?.except);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  /** Subscribes to an event. Returns a function that unsubscribes. */
  on<Name extends keyof ContainerEvents>(event: Name, listener: Listener<Name>): () => void {
    (this.#registry.listeners[event] ??= new Set()).add(listener);
    this.#registry.dropShortcuts();
    return () => this.off(event, listener);
  }

  /** Unsubscribes from an event. */
  off<Name extends keyof ContainerEvents>(event: Name, listener: Listener<Name>): void {
    this.#registry.listeners[event]?.delete(listener);
  }
}

const defaults = shared<{ container?: Container }>("defaults", {});

/** The default container: the one that `@Injectable` registers in unless told otherwise. */
export function useContainer(): Container {
  return (defaults.container ??= new Container());
}
