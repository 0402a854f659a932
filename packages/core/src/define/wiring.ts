import { emit, type Listeners } from "../observe/events.js";
import type { TelemetryWrapper } from "../observe/telemetry.js";
import type { Cell } from "../resolve/build.js";
import type { Plans } from "../resolve/compile.js";
import { Store } from "../resolve/store.js";
import { nameOf, type Key } from "./key.js";
import { DEFAULT, type Declared, type Provider } from "./provider.js";
import type { Recipe } from "./recipe.js";

/** What one container knows of one key. A key that was asked for but never registered has no provider. */
export interface Binding {
  key: Key;
  provider?: Provider | undefined;
  /** False for a token's default, which stands in for a registration without being one. */
  registered?: boolean | undefined;
  recipe?: Recipe | undefined;
  /** The singleton, once it has been started. */
  cell?: Cell | undefined;
  /** Where scopes keep this key's value; 0 until one needs to. */
  slot: number;
  /** The private keys of the providers registered with `multi: true`. */
  members?: Key[] | undefined;
  /** Every key that building this one has asked for, through `deps`, `inject` or `lazy`. */
  uses: Set<Key>;
}

/** The state behind a container. */
export class Wiring {
  readonly bindings: Map<Key, Binding> = new Map();
  readonly listeners: Listeners = {};
  /** The last slot given out. */
  slots = 0;
  /** Owns the singletons. */
  readonly root: Store = new Store(this, new Map());
  /** Shared by every scope. The root has plans of its own, with no scoped key among them. */
  readonly plans: Plans = new Map();
  declare forked?: boolean;
  /** What surrounds `@Telemetry` calls, outermost first. */
  declare wrappers?: TelemetryWrapper[];
}

/** Discards the compiled plans. Whatever could change the outcome of a resolution must call this. */
export function dropPlans(wiring: Wiring): void {
  wiring.plans.clear();
  wiring.root.plans!.clear();
}

/** The binding of a key, which on first use takes the provider that a decorated class or a token carries. */
export function bindingOf(wiring: Wiring, key: Key): Binding {
  const binding = wiring.bindings.get(key);
  if (binding?.provider) return binding;
  const provider = Object.hasOwn(Object(key), DEFAULT) ? (key as Declared)[DEFAULT] : undefined;
  if (provider?.kind !== "class") return provider || !binding ? bind(wiring, key, provider) : binding;
  register(wiring, key, provider);
  return wiring.bindings.get(key)!;
}

/** Makes a new binding rather than changing the old one, which a build in progress may still write to. */
function bind(wiring: Wiring, key: Key, provider?: Provider, registered?: boolean): Binding {
  const old = wiring.bindings.get(key);
  const binding: Binding = {
    key,
    provider,
    registered,
    recipe: undefined,
    cell: undefined,
    slot: old?.slot ?? 0,
    members: old?.members,
    uses: new Set(old?.uses),
  };
  wiring.bindings.set(key, binding);
  return binding;
}

export function register(wiring: Wiring, key: Key, provider: Provider, multi?: boolean): void {
  if (wiring.forked && wiring.bindings.has(key)) dropDependants(wiring, key);
  if (multi) {
    const binding = bindingOf(wiring, key);
    const member = Symbol(`${nameOf(key)}[${binding.members?.length ?? 0}]`);
    binding.members = [...(binding.members ?? []), member];
    bind(wiring, member, provider);
  } else {
    bind(wiring, key, provider, true);
  }
  dropPlans(wiring);
  emit(wiring, "registered", { key, singleton: provider.lifetime === "singleton", kind: provider.kind });
}

/** Forgets the singletons built from a key, so that they are built again from its override. */
function dropDependants(wiring: Wiring, overridden: Key): void {
  const stale = new Set([overridden]);
  for (const key of stale) {
    for (const binding of wiring.bindings.values()) {
      if (binding.uses.has(key)) {
        binding.cell = undefined;
        stale.add(binding.key);
      }
    }
  }
}
