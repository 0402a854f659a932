import type { DepsList, Resolved } from "../keys/deps.js";
import type { Dependency, Token } from "../keys/key.js";
import { warnOfTypos } from "../options.js";
import { DECLARED, factoryProvider, type Declaring, type ProviderOptions } from "./provider.js";

/** A token's default provider. */
export interface TokenOptions<T, Deps extends readonly Dependency[]> extends ProviderOptions<Deps> {
  /** Makes the value in any container where nothing is registered under the token. */
  factory: (...deps: Resolved<Deps>) => T | Promise<T>;
  /** Releases the value when its container or scope is disposed. */
  dispose?: (instance: T) => unknown;
}

/**
 * Makes a typed key. With a `factory` the token has a default; with only `lifetime: "scoped"`, each scope
 * supplies its value through `scope.set`.
 *
 * @example
 * const PORT = token<number>("PORT", { factory: () => 3000 });
 */
export function token<T, const Deps extends DepsList = readonly Dependency[]>(
  description: string,
  options?: TokenOptions<T, Deps> | { lifetime: "scoped"; factory?: undefined },
): Token<T> {
  const key: Token<T> & Declaring = { description };
  if (options) {
    warnOfTypos("token", options, "deps, lifetime, singleton, dispose, factory");
    key[DECLARED] =
      options.lifetime === "scoped" && !options.factory
        ? { kind: "supplied", lifetime: "scoped", implicit: true }
        : { ...factoryProvider(key, options.factory, options), implicit: true };
  }
  return key;
}
