import type { Dependency, Key } from "../keys/key.js";
import { memberDecorators, type Hooks } from "../providers/hooks.js";
import { listedDeps, type Provider } from "../providers/provider.js";
import type { Edit } from "./edit.js";
import type { Instance } from "./instance.js";

/** What one container knows of one key. */
export interface Binding {
  key: Key;
  /** Undefined for a key that has been asked for, but that nothing provides. A decorated key has its last decorator. */
  readonly provider: Provider | undefined;
  /** The edit that settled the provider. Undefined where a decorated class or a token brought its own. */
  claim: Edit<"register" | "append" | "unregister"> | undefined;
  /** The last `unregister`, which keeps out the `multi` members of lower sources. */
  removal: Edit<"unregister"> | undefined;
  /** The private keys of the providers registered under this key with `multi: true`. */
  members: readonly Key[] | undefined;
  /** Innermost first. */
  decorators: readonly Edit<"decorate">[] | undefined;
  /** For each decorator, the private key of what that decorator wraps. */
  layers: readonly Key[] | undefined;
  /** Set on the binding of such a private key, which is no registration of its own. */
  isLayer: boolean;
  /** In a fork, set on a singleton that stays the original's. */
  lender: Lender | undefined;
  /** Where in `slots` each scope keeps this key's instance; 0 until a scope needs to. */
  slot: number;
  /** What the provider's builds have asked for beyond `deps`: through `inject`, or by calling a `lazy`. */
  uses: Set<Key> | undefined;
  singleton: Instance | undefined;
  /** `deps` and `hooks` are worked out by `depsOf`. */
  deps: readonly Dependency[] | undefined;
  hooks: Hooks | undefined;
  /** The last build took nothing but `new` and left nothing to dispose, so the key may get a shortcut. */
  plain: boolean;
  /** Some build of this provider has had to wait. */
  wasAsync: boolean;
}

/** Where a shared singleton lives: the original's root scope, whose type is known to higher layers, and the key there. */
export interface Lender {
  readonly root: object;
  readonly key: Key;
}

/** A binding with nothing built yet. It keeps what an earlier binding knew of the key, rather than of its provider. */
export function newBinding(key: Key, provider: Provider | undefined, earlier?: Binding): Binding {
  return {
    key,
    provider,
    claim: earlier?.claim,
    removal: earlier?.removal,
    members: earlier?.members,
    decorators: earlier?.decorators,
    layers: earlier?.layers,
    isLayer: earlier?.isLayer ?? false,
    lender: undefined,
    slot: earlier?.slot ?? 0,
    uses: earlier?.uses,
    singleton: undefined,
    deps: undefined,
    hooks: undefined,
    plain: false,
    wasAsync: false,
  };
}

export function isSingleton(binding: Binding): boolean {
  return binding.provider?.lifetime === "singleton";
}

/** Whether a call has registered the provider, rather than `@Injectable` or a token bringing it. */
export function isExplicit({ claim }: Binding): boolean {
  return !!claim?.provider && claim.source.level !== "decorator";
}

/** The name of the module whose registration provides a binding's key. */
export function moduleOf({ claim }: Binding): string | undefined {
  return claim?.provider && claim.source.level === "module" ? claim.source.name : undefined;
}

/** What a binding must be given. It is worked out on first use, when import cycles and decorators have finished. */
export function depsOf(binding: Binding): readonly Dependency[] {
  const { provider, deps } = binding;
  if (deps || !provider) return deps ?? [];
  if (provider.kind === "class") binding.hooks = memberDecorators.hooksOf?.(provider);
  return (binding.deps = binding.hooks?.deps ?? listedDeps(provider));
}
