import { nameOf, type Dependency, type Key, type Modifier } from "../keys/key.js";
import { declaredProvider, decoratorProvider, publicKind, type Provider } from "../providers/provider.js";
import { shared } from "../shared.js";
import { warn } from "../warnings.js";
import { depsOf, isExplicit, isSingleton, newBinding, type Binding } from "./binding.js";
import type { Change, Edit, Precedence, Source } from "./edit.js";
import { emit, type Listeners } from "./events.js";

/** A scope's finished values, each at its binding's `slot`. An empty slot is a hole, since `undefined` is a value. */
export type Slots = unknown[];

/** A way to a key's value that skips every check: a finished singleton, or a function `depth` constructors deep. */
export type Shortcut =
  | { readonly value: unknown; readonly create?: undefined }
  | { readonly create: (slots: Slots) => unknown; readonly depth: number };

/** What stands behind `optional`, `all`, `lazy` and `current`. Each brings its own code, so a bundler can drop it. */
export interface Wrapper extends Modifier {
  readonly wrapped: Dependency;
  /** The keys that the wrapper leads to. */
  keys(registry: Registry): readonly Key[];
}

export function isWrapper(dependency: Dependency): dependency is Wrapper {
  return typeof dependency === "object" && (dependency as Wrapper | null)?.via !== undefined;
}

const clock = shared("edits", { count: 0 });

/** A container's bindings, the edits that change them, and the graph that they make. A registry builds nothing. */
export class Registry {
  readonly bindings = new Map<Key, Binding>();
  readonly listeners: Listeners = {};
  /** The root has shortcuts apart from the scopes', since the root must refuse scoped keys. */
  readonly rootShortcuts = new Map<Dependency, Shortcut>();
  readonly scopeShortcuts = new Map<Dependency, Shortcut>();
  lastSlot = 0;
  /** Whether overriding a key has its dependants built again, as in any fork. */
  forked = false;
  /** Whether `AsyncLocalStorage` carries this container past an `await`, even without `@di-http/core/ambient`. */
  carried = false;
  /** Whether a fork that is not carried stands in for this container, so that `inject` may come here by mistake. */
  hasUncarriedFork = false;
  /** Set where one class is under test with stand-ins, so that `current` needs no scope. */
  declare isIsolated?: boolean;
  /** The source of calls to this container's own methods. */
  readonly hand = { level: "hand" as const, generation: 0 };
  /** Who is registering at this moment. */
  source: Source = this.hand;
  precedence: Precedence | undefined;

  /** The binding of a key. On first use it takes the provider that a decorated class or a token carries. */
  bindingOf(key: Key): Binding {
    const binding = this.#find(key);
    const { provider } = binding;
    if (provider?.kind !== "factory" || !provider.standsFor) return binding;
    // A decorator lives as long as what it wraps, and behind an alias that can change at any registration.
    const lifetime = this.originOf(key).provider?.lifetime ?? "transient";
    return lifetime === provider.lifetime ? binding : this.#put(key, { ...provider, lifetime });
  }

  /** The binding that makes a key's instance, behind any aliases and decorators. */
  originOf(key: Key): Binding {
    let binding = this.#find(key);
    // Aliases may form a loop, which `validate` reports.
    for (let steps = 0; binding.provider?.standsFor !== undefined && steps <= this.bindings.size; steps++) {
      binding = this.#find(binding.provider.standsFor);
    }
    return binding;
  }

  #find(key: Key): Binding {
    const binding = this.bindings.get(key);
    if (binding?.provider) return binding;
    const declared = declaredProvider(key);
    return binding && !declared ? binding : this.#bind(key, declared, binding?.claim);
  }

  register(key: Key, provider: Provider, multi?: boolean, source = this.source): void {
    const order = ++clock.count;
    this.apply(
      multi
        ? { verb: "append", provider, member: Symbol(nameOf(key)), key, source, order }
        : { verb: "register", provider, key, source, order },
    );
  }

  change(key: Key, change: Change): void {
    this.apply({ ...change, key, source: this.source, order: ++clock.count });
  }

  /** Applies an edit, which may first have been made to another container. */
  apply(edit: Edit): void {
    if (this.precedence?.admits(edit) === false) return;
    const { key } = edit;
    this.dropShortcuts();
    // Decorating comes first: it moves the key's singleton to a private key, where a fork does not forget it.
    if (edit.verb === "decorate") this.#decorate(key, edit);
    if (this.forked) this.forgetDependants(key);
    if (edit.verb === "register") warnIfHiddenFromAll(this.#bind(key, edit.provider, edit));
    if (edit.verb === "append") this.#append(edit);
    if (edit.verb === "unregister") this.#unregister(edit);
  }

  #append(edit: Edit<"append">): void {
    const list = this.#find(edit.key);
    list.members = [...(list.members ?? []), edit.member];
    this.#put(edit.member, undefined).decorators = list.decorators;
    this.#bind(edit.member, edit.provider, edit);
    warnIfHiddenFromAll(list);
  }

  #unregister(edit: Edit<"unregister">): void {
    const stays = (key: Key): boolean => !!this.precedence?.prevails(this.bindings.get(key)?.claim, edit);
    const binding = stays(edit.key) ? this.#find(edit.key) : this.#bind(edit.key, undefined, edit);
    const kept = binding.members?.filter(stays);
    for (const member of binding.members ?? []) {
      if (kept?.includes(member)) continue;
      for (const key of [member, ...(this.#find(member).layers ?? [])]) this.bindings.delete(key);
    }
    binding.members = kept?.length ? kept : undefined;
    binding.removal = edit;
  }

  #decorate(key: Key, edit: Edit<"decorate">): void {
    const binding = this.#find(key);
    const earlier = binding.decorators ?? [];
    binding.decorators = [...earlier, edit];
    for (const member of binding.members ?? []) this.#decorate(member, edit);
    if (binding.provider) this.#wrap(binding, edit, earlier.length);
  }

  /** Moves a binding to a private key, and gives its own key to a decorator that depends on the private one. */
  #wrap(binding: Binding, { wrap, deps }: Edit<"decorate">, index: number): Binding {
    const { key, layers = [] } = binding;
    const layer = layers[index] ?? Symbol(`${nameOf(key)} (${index ? `decorator ${index}` : "undecorated"})`);
    const outer = this.#put(key, decoratorProvider(layer, binding.provider as Provider, wrap, deps));
    outer.layers = Object.assign([...layers], { [index]: layer });
    // A singleton that is still being built will be stored in this very binding.
    const inner = isSingleton(binding) ? binding : { ...binding };
    const slot = this.bindings.get(layer)?.slot ?? 0;
    this.bindings.set(layer, Object.assign(inner, { key: layer, slot, isLayer: true, decorators: undefined }));
    return outer;
  }

  /** Gives a key a new provider, inside the key's decorators. */
  #bind(key: Key, provider: Provider | undefined, claim: Binding["claim"]): Binding {
    let binding = this.#put(key, provider);
    binding.claim = claim;
    // Without a provider the private keys are emptied, not deleted, so that they keep their slots for the next provider.
    if (!provider) binding.layers?.forEach((layer) => (this.#put(layer, undefined).claim = undefined));
    else binding.decorators?.forEach((decorator, index) => (binding = this.#wrap(binding, decorator, index)));
    if (this.listeners.registered && provider && !provider.implicit) {
      emit(this.listeners, "registered", { key, singleton: this.hasOneInstance(key), kind: publicKind(provider) });
    }
    return binding;
  }

  /** Replaces a key's binding, and so forgets its singleton. */
  #put(key: Key, provider: Provider | undefined): Binding {
    const binding = newBinding(key, provider, this.bindings.get(key));
    this.bindings.set(key, binding);
    return binding;
  }

  /** Whether a key is a singleton, or an alias of one. */
  hasOneInstance(key: Key): boolean {
    return isSingleton(this.originOf(key));
  }

  /** Makes this registry a fork of another. */
  copyFrom(original: Registry, carrySingletons = false): void {
    this.forked = true;
    this.hand.generation = original.hand.generation + 1;
    for (const [key, binding] of original.bindings) {
      const singleton = carrySingletons && !binding.singleton?.promise ? binding.singleton : undefined;
      const uses = binding.uses && new Set(binding.uses);
      this.bindings.set(key, { ...binding, singleton, slot: 0, uses, plain: false });
    }
  }

  /** Whatever could change the outcome of a resolution must call this. */
  dropShortcuts(): void {
    if (this.rootShortcuts.size) this.rootShortcuts.clear();
    if (this.scopeShortcuts.size) this.scopeShortcuts.clear();
  }

  /** Forgets the singletons that were built from a key, so that they are built again from what replaces it. */
  forgetDependants(key: Key): void {
    if (!this.bindings.has(key)) return;
    for (const binding of this.bindings.values()) {
      if (binding.singleton && this.reach([binding.key], true).has(key)) binding.singleton = undefined;
    }
  }

  registeredKeys(): Key[] {
    return [...this.bindings.values()].filter(isRegistered).map(({ key }) => key);
  }

  /** What is checked and started when no keys are named: all that is registered, and a token's decorated default. */
  defaultRoots(): Key[] {
    const isRoot = (binding: Binding): boolean => isRegistered(binding) || !!(binding.provider && binding.decorators);
    return [...this.bindings.values()].filter(isRoot).map(({ key }) => key);
  }

  keysOf(dependency: Dependency): readonly Key[] {
    return isWrapper(dependency) ? dependency.keys(this) : [dependency as Key];
  }

  /** What a binding declares that it needs. */
  edgesOf(binding: Binding): { to: Binding; via: Modifier["via"] | undefined }[] {
    return depsOf(binding)
      .concat(binding.hooks?.injects ?? [])
      .flatMap((dependency) => {
        const via = isWrapper(dependency) ? dependency.via : undefined;
        return this.keysOf(dependency).map((key) => ({ to: this.bindingOf(key), via }));
      });
  }

  /** The roots and every key that they depend on. With `used`, also the keys that their builds were seen to ask for. */
  reach(roots: readonly Key[] = this.defaultRoots(), used = false): Set<Key> {
    const keys = new Set(roots);
    for (const key of keys) {
      const binding = this.bindingOf(key);
      for (const { to } of this.edgesOf(binding)) keys.add(to.key);
      if (used) binding.uses?.forEach((to) => keys.add(to));
    }
    return keys;
  }
}

function isRegistered({ provider, isLayer }: Binding): boolean {
  return !!provider && !provider.implicit && !isLayer;
}

function warnIfHiddenFromAll(binding: Binding): void {
  if (!binding.members || !isExplicit(binding)) return;
  const name = nameOf(binding.key);
  warn(`all(${name}) ignores the registration without multi: true. To replace the list, unregister(${name}) first.`);
}
