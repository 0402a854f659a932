/// <reference lib="esnext.disposable" preserve="true" />
import type { DepsList, Fits, Resolved } from "./define/deps.js";
import { nameOf, type Class, type Dependency, type Key } from "./define/key.js";
import { providerOf, type ProviderOptions } from "./define/provider.js";
import { bindingOf, dropPlans, isSingleton, register, type Wiring } from "./define/wiring.js";
import { WiringError, type Problem } from "./errors.js";
import { graphOf, reach, registeredKeys, type Graph } from "./inspect/graph.js";
import { problemsOf } from "./inspect/validate.js";
import { emit, type ContainerEvents, type Listener } from "./observe/events.js";
import { obtain } from "./resolve/obtain.js";
import { construct } from "./resolve/construct.js";
import { disposeStore } from "./resolve/dispose.js";
import { Store } from "./resolve/store.js";
import type { Scope } from "./scope.js";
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
  readonly #wiring = { bindings: new Map(), listeners: {}, slots: 0, plans: new Map() } as Wiring;
  /** @internal */
  readonly store: Store = (this.#wiring.root = new Store(this.#wiring, new Map()));

  /** Registers a class, replacing any earlier provider of its key. */
  register<Target extends Class<T>, T = InstanceType<Target>, const Deps extends DepsList = readonly Dependency[]>(
    target: Target & Fits<Deps, Target>,
    options?: ClassOptions<T, Deps>,
  ): this {
    const key = options && "as" in options ? options.as! : target;
    register(this.#wiring, key, providerOf(key, "class", target, options), options?.multi);
    return this;
  }

  /** Registers a function that makes a key's value. It may be async. */
  registerFactory<T>(key: Key<T>, factory: () => NoInfer<T> | Promise<NoInfer<T>>): this;
  /** Registers a function that makes a key's value from its `deps`. It may be async. */
  registerFactory<T, Made extends T = T, const Deps extends DepsList = readonly Dependency[]>(
    key: Key<T>,
    factory: (...deps: Resolved<Deps>) => Made | Promise<Made>,
    options: FactoryOptions<NoInfer<Made>, Deps> | undefined,
  ): this;
  registerFactory(key: Key, factory: unknown, options?: FactoryOptions<never, readonly Dependency[]>): this {
    register(this.#wiring, key, providerOf(key, "factory", factory, options), options?.multi);
    return this;
  }

  /** Registers a ready value. It stays the caller's to dispose. */
  registerValue<T>(key: Key<T>, value: NoInfer<T>, options?: MultiOption): this {
    register(this.#wiring, key, providerOf(key, "value", value), options?.multi);
    return this;
  }

  /** Returns the value of a key. Throws if something async on the way is still pending. */
  resolve<T>(key: Dependency<T>): T {
    return this.store.resolve(key);
  }

  /** Returns the value of a key, once async factories and `@Init()` methods on the way have finished. */
  resolveAsync<T>(key: Dependency<T>): Promise<T> {
    return this.store.resolveAsync(key);
  }

  /** Builds a fresh instance that is the caller's to dispose, with arguments overridden by position. */
  construct<T>(target: Class<T>, overrides: Record<number, unknown> = {}): T {
    return construct(this.#wiring, target, overrides) as T;
  }

  /** Whether something is registered under a key. */
  has(key: Key): boolean {
    const binding = this.#wiring.bindings.get(key);
    return !!(binding?.registered || binding?.members);
  }

  /** The names of the registered keys. */
  getServiceNames(): string[] {
    return registeredKeys(this.#wiring).map(nameOf);
  }

  /** Forgets every registration and singleton. Instances that need disposing still get it from `dispose`. */
  clear(): void {
    const count = this.getServiceNames().length;
    this.#wiring.bindings.clear();
    // A forgotten `@TelemetryListener` stops listening, or it would hear each event beside its successor.
    this.store.owned?.forEach(({ silent, release }) => silent && release());
    dropPlans(this.#wiring);
    emit(this.#wiring, "cleared", { count });
  }

  /**
   * An independent copy of the registrations, in which dependants of an overridden key see the override. With
   * `carrySingletons` it starts with the singletons built so far, which stay this container's to dispose.
   */
  fork(options?: { carrySingletons?: boolean }): Container {
    const fork = new Container();
    const wiring = fork.#wiring;
    wiring.forked = true;
    for (const [key, binding] of this.#wiring.bindings) {
      const cell = options?.carrySingletons && !binding.cell?.wait ? binding.cell : undefined;
      wiring.bindings.set(key, { ...binding, cell, slot: 0, uses: new Set(binding.uses) });
    }
    return fork;
  }

  /** Opens a scope, in which each scoped key has one instance. */
  createScope(): Scope {
    return new Store(this.#wiring, this.#wiring.plans);
  }

  /** Every problem among the registered keys, or those that `roots` reach. Constructs nothing. */
  validate(roots?: readonly Key[]): Problem[] {
    return problemsOf(this.#wiring, roots);
  }

  /** The registered keys, or those that `roots` reach, and their dependencies. Constructs nothing. */
  graph(roots?: readonly Key[]): Graph {
    return graphOf(this.#wiring, roots);
  }

  /** Validates, then builds every singleton, or those that `roots` reach. After a failure it may be called again. */
  async start(roots?: readonly Key[]): Promise<void> {
    const problems = this.validate(roots);
    if (problems[0]) {
      const lines = problems.map(({ message }) => `\n- ${message}`);
      throw new WiringError(`Cannot start:${lines.join("")}`, problems[0].path, { problems });
    }
    const singletons = [...reach(this.#wiring, roots)].map((key) => bindingOf(this.#wiring, key)).filter(isSingleton);
    // Those that may be async go first, so that the others can `inject` them.
    for (const { key } of new Set([...singletons.filter(({ recipe }) => recipe!.settle), ...singletons])) {
      const { wait } = obtain(this.store, key);
      if (wait) await wait;
    }
  }

  /**
   * Disposes the instances this container built, dependants first, sparing those that `except` reaches. It goes on
   * past failures and reports them together. Afterwards the container builds its singletons anew.
   */
  async dispose(options?: { except?: readonly Key[] }): Promise<void> {
    return disposeStore(this.store, options?.except);
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }

  /** Subscribes to an event. Returns a function that unsubscribes. */
  on<Name extends keyof ContainerEvents>(event: Name, listener: Listener<Name>): () => void {
    (this.#wiring.listeners[event] ??= new Set()).add(listener);
    dropPlans(this.#wiring);
    return () => this.off(event, listener);
  }

  /** Unsubscribes from an event. */
  off<Name extends keyof ContainerEvents>(event: Name, listener: Listener<Name>): void {
    this.#wiring.listeners[event]?.delete(listener);
  }
}

/** The default container: the one that `@Injectable` registers in unless told otherwise. */
export function useContainer(): Container {
  return (shared.container ??= new Container());
}
