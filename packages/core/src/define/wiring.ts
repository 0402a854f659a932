import { emit, type Listeners } from "../observe/events.js";
import type { TelemetryWrapper } from "../observe/telemetry.js";
import { reach } from "../inspect/graph.js";
import type { Cell, Frame } from "../resolve/build.js";
import type { Plans } from "../resolve/compile.js";
import { isWrapper } from "../resolve/obtain.js";
import type { Store } from "../resolve/store.js";
import { nameOf, type Dependency, type Key } from "./key.js";
import { DECLARED, type Declared, type Provider } from "./provider.js";
import type { Recipe } from "./recipe.js";

/** What one container knows of one key. A key that was asked for but never provided has no `kind`. */
export interface Binding extends Partial<Provider> {
  key: Key;
  /** Where scopes keep this key's value; 0 until one needs to. */
  slot: number;
  /** What building it has asked for beyond what it declares: through `inject`, or by calling a `lazy`. */
  uses?: Set<Key> | undefined;
  recipe?: Recipe | undefined;
  /** The singleton, once it has been started. */
  cell?: Cell | undefined;
  /** The private keys of the providers registered with `multi: true`. */
  members?: Key[] | undefined;
}

/** The state behind a container. */
export interface Wiring {
  bindings: Map<Key, Binding>;
  listeners: Listeners;
  /** The last slot given out. */
  slots: number;
  /** Shared by every scope. The root has plans of its own, with no scoped key among them. */
  plans: Plans;
  /** Owns the singletons. */
  root: Store;
  forked?: boolean;
  /** What surrounds `@Telemetry` calls, outermost first. */
  wrappers?: TelemetryWrapper[];
}

export const isSingleton = (binding: Binding): boolean => binding.lifetime === "singleton";

/** Discards the compiled plans. Whatever could change the outcome of a resolution must call this. */
export function dropPlans({ plans, root }: Wiring): void {
  if (plans.size) plans.clear();
  if (root.plans!.size) root.plans!.clear();
}

/** The binding of a key. It takes the provider given or, on first use, the one that a class or token carries. */
export function bindingOf(wiring: Wiring, key: Key, provider?: Provider): Binding {
  const old = wiring.bindings.get(key);
  if (!provider && !old?.kind && key && Object.hasOwn(key as object, DECLARED)) {
    provider = (key as Declared)[DECLARED] as Provider;
  }
  if (old && !provider?.kind) return old;
  const { kind, source, lifetime, deps, dispose, registered } = provider ?? ({} as Partial<Provider>);
  const binding: Binding = {
    key,
    kind,
    source,
    lifetime,
    deps,
    dispose,
    registered,
    slot: old?.slot ?? 0,
    members: old?.members,
    uses: old?.uses,
    recipe: undefined,
    cell: undefined,
  };
  wiring.bindings.set(key, binding);
  if (registered && wiring.listeners.registered)
    emit(wiring, "registered", { key, singleton: isSingleton(binding), kind: kind! });
  return binding;
}

/** Forgets the singletons that were built from a key, so that they are built again from what replaces it. */
export function forgetDependants(wiring: Wiring, key: Key): void {
  if (!wiring.bindings.has(key)) return;
  for (const binding of wiring.bindings.values()) {
    if (binding.cell && reach(wiring, [binding.key], true).has(key)) binding.cell = undefined;
  }
}

export function register(wiring: Wiring, key: Key, provider: Provider, multi?: boolean): void {
  if (wiring.forked) forgetDependants(wiring, key);
  if (multi) {
    const binding = bindingOf(wiring, key);
    binding.members = [...(binding.members ?? []), (key = Symbol(nameOf(key)))];
  }
  dropPlans(wiring);
  bindingOf(wiring, key, provider);
}

/** Notes that the build in a frame has asked for something that it does not declare. */
export function noteUse(frame: Frame | undefined, dependency: Dependency): void {
  const owner = frame?.path.at(-1);
  if (owner && !isWrapper(dependency)) (owner.uses ??= new Set()).add(dependency as Key);
}
