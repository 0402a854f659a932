import { useContainer, type Container } from "../container.js";
import type { DepsList, DepsOption, Fits } from "../define/deps.js";
import type { AbstractClass, Dependency } from "../define/key.js";
import { checkOptions, isClass } from "../define/options.js";
import { DECLARED, providerOf, type Declared, type ProviderOptions } from "../define/provider.js";
import { register } from "../define/wiring.js";

/** The options of `@Injectable`. */
export interface InjectableOptions<
  Deps extends readonly Dependency[] = readonly Dependency[],
> extends ProviderOptions<Deps> {
  /** Where to register the class; `useContainer()` by default. */
  container?: Container | undefined;
}

/** A class decorator, in either dialect, that fails to compile unless `Deps` fit the constructor. */
export type InjectableDecorator<Deps extends readonly Dependency[] = readonly Dependency[]> = <
  Target extends AbstractClass,
>(
  target: Target & Fits<Deps, Target>,
  context?: ClassDecoratorContext,
) => void;

/**
 * Registers a class in the default container, or the one given. Any other container registers it on first use.
 *
 * @example
 * \@Injectable([Database])
 * class Todos { constructor(private readonly db: Database) {} }
 */
export function Injectable<const Deps extends DepsList = readonly Dependency[]>(
  options?: DepsOption<Deps> | InjectableOptions<Deps>,
): InjectableDecorator<Deps> {
  if (isClass(options)) throw new TypeError(`Write @Injectable(), or @Injectable([${options.name}]) to depend on it.`);
  const settings = (
    Array.isArray(options) || typeof options === "function" ? { deps: options } : (options ?? {})
  ) as InjectableOptions;
  checkOptions("@Injectable", settings, "deps, lifetime, singleton, container");
  return (target: AbstractClass & Declared) => {
    const provider = providerOf(target, "class", target, settings);
    target[DECLARED] = Object.assign(provider, { container: settings.container });
    register((settings.container ?? useContainer()).store.wiring, target, provider);
  };
}
