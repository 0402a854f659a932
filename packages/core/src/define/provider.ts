import type { Container } from "../container.js";
import { RegistrationError } from "../errors.js";
import type { DepsOption } from "./deps.js";
import { nameOf, type Dependency, type Key } from "./key.js";
import { read } from "./read.js";

/** How long an instance lives: as long as its container, as long as its scope, or for one use. */
export type Lifetime = "singleton" | "scoped" | "transient";

/** The options that classes, factories and tokens have in common. */
export interface ProviderOptions<Deps extends readonly Dependency[] = readonly Dependency[]> {
  /** One dependency for each parameter, in order. */
  deps?: DepsOption<Deps> | undefined;
  /** Defaults to `"singleton"`. */
  lifetime?: Lifetime | undefined;
  /** `false` is short for `lifetime: "transient"`. */
  singleton?: boolean | undefined;
}

/** One registration. */
export interface Provider {
  kind: "class" | "factory" | "value";
  /** The class, the factory or the value. A factory without one is supplied by `scope.set`. */
  source: unknown;
  lifetime: Lifetime;
  deps?: DepsOption | undefined;
  dispose?: ((instance: never) => unknown) | undefined;
  /** False for a token's default, which stands in for a registration without being one. */
  registered: boolean;
}

/**
 * Where a decorated class or a token keeps its provider. A subclass finds its base's through the prototype chain.
 * Without a `kind` it provides nothing, and only lends its `deps` and `lifetime` to a registration.
 */
export const DECLARED: unique symbol = Symbol.for("di-http.provider");

export interface Declared {
  [DECLARED]?: Partial<Provider> & { container?: Container | undefined };
}

/** Checks a registration and fills in its defaults. */
export function providerOf(
  key: Key,
  kind: Provider["kind"],
  source: unknown,
  options?: ProviderOptions & Pick<Provider, "dispose">,
): Provider {
  const base = kind === "class" ? read<Partial<Provider>>(source, DECLARED) : undefined;
  const {
    singleton,
    lifetime = singleton === false ? "transient" : (!singleton && base?.lifetime) || "singleton",
    deps = base?.deps,
    dispose,
  } = options ?? {};
  const invalid =
    (key == null && "key") ||
    (kind !== "value" && typeof source !== "function" && kind) ||
    (deps && typeof deps !== "function" && !Array.isArray(deps) && "deps") ||
    (!["singleton", "scoped", "transient"].includes(lifetime) && "lifetime (singleton, scoped or transient)");
  if (invalid) throw new RegistrationError(`Cannot register ${nameOf(key)}: invalid ${invalid}.`, [nameOf(key)]);
  return { kind, source, lifetime, deps, dispose, registered: true };
}
