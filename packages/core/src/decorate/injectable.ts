import { useContainer, type Container } from "../container.js";
import type { DepsList, DepsOption, Fits } from "../keys/deps.js";
import type { AbstractClass, Dependency } from "../keys/key.js";
import { checkOptions, warnOfExtra, isClass } from "../options.js";
import {
  classProvider,
  DECLARED,
  transferProvider,
  type Declaring,
  type ProviderOptions,
} from "../providers/provider.js";
import { BY_DECORATOR } from "../registry/edit.js";
import { requireDialect } from "./notes.js";

/** Where a class keeps the container that `@Injectable` was given. */
export const HOME: unique symbol = Symbol.for("di-http.home");

export interface Decorated extends Declaring {
  [HOME]?: Container | undefined;
}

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
  ...extra: []
): InjectableDecorator<Deps> {
  if (isClass(options)) throw new TypeError(`Write @Injectable(), or @Injectable([${options.name}]) to depend on it.`);
  const settings = (
    Array.isArray(options) || typeof options === "function" ? { deps: options } : (options ?? {})
  ) as InjectableOptions;
  checkOptions("@Injectable", settings, "deps, lifetime, singleton, container");
  warnOfExtra("@Injectable", extra, " Write @Injectable({ deps, lifetime }).");
  return (target: AbstractClass & Decorated, context?: ClassDecoratorContext) => {
    requireDialect(target, context);
    const { registry } = (settings.container ?? useContainer()).root;
    const provider = classProvider(target, target, settings);
    target[DECLARED] = provider;
    target[HOME] = settings.container;
    registry.register(target, provider, false, BY_DECORATOR);
    // A standard decorator is shown the finished class, which a decorator above this one may have replaced.
    context?.addInitializer?.(function () {
      if (this !== target) registry.register(this, transferProvider(provider, this), false, BY_DECORATOR);
    });
  };
}
