import { RegistrationError } from "../errors.js";
import type { DepsOption } from "./deps.js";
import { nameOf, type Dependency, type Key } from "./key.js";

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

/** One registration. It never changes, so containers can share it. */
export interface Provider {
  kind: "class" | "factory" | "value";
  /** The class, the factory or the value. A factory without one is supplied by `scope.set`. */
  source: unknown;
  lifetime: Lifetime;
  deps?: DepsOption | undefined;
  dispose?: ((instance: never) => unknown) | undefined;
}

/** Where a decorated class or a token keeps the provider to use when none is registered. */
export const DEFAULT: unique symbol = Symbol.for("di-http.provider");

/** Where a class keeps its declared dependencies. Subclasses find them through the prototype chain. */
export const DEPS: unique symbol = Symbol.for("di-http.deps");

export interface Declared {
  [DEFAULT]?: Provider;
  [DEPS]?: DepsOption;
}

/** Checks a registration and fills in its defaults. */
export function providerOf(
  key: Key,
  kind: Provider["kind"],
  source: unknown,
  { deps, lifetime, singleton, dispose }: ProviderOptions & Pick<Provider, "dispose"> = {},
): Provider {
  const inherited = kind === "class" && singleton === undefined && (source as Declared)?.[DEFAULT]?.lifetime;
  lifetime ??= inherited || (singleton === false ? "transient" : "singleton");
  const fault =
    key == null
      ? "the key is missing, probably from an import cycle"
      : kind !== "value" && typeof source !== "function"
        ? `expected a ${kind}`
        : deps && typeof deps !== "function" && !Array.isArray(deps)
          ? "deps must be an array"
          : !["singleton", "scoped", "transient"].includes(lifetime) && `unknown lifetime ${lifetime}`;
  if (fault) throw new RegistrationError(`Cannot register ${nameOf(key)}: ${fault}.`, [nameOf(key)]);
  return { kind, source, lifetime, deps, dispose };
}
