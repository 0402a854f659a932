import {
  Injectable,
  type Class,
  type Dependency,
  type InjectableDecorator,
  type InjectableOptions,
} from "@di-http/core";
import { checkOptions, warnOfExtra, type AbstractClass, type DepsList, type Fits } from "@di-http/core/internal";
import { annotate, type Annotation } from "./annotate.js";
import { annotateContract } from "./contract.js";
import type { ServedContract, Serves } from "./contract-types.js";

const targets = ((globalThis as Record<symbol, unknown>)[Symbol.for("di-http.registry")] ??= new Set()) as Set<
  Class<object>
>;

export interface Registry {
  /** Every class with `@Controller()`, in the order they were defined. */
  getTargets(): Set<Class<object>>;
}

/** The controllers loaded so far. `generateOpenAPI` and the CLI fall back on it when they are given no app. */
export const registry: Registry = { getTargets: () => targets };

/** Whether a class is listed, or extends one that is through subclasses that all pass `isStep`. */
function leadsToController(value: unknown, isStep: (subclass: Class, base: Class) => boolean): boolean {
  if (typeof value !== "function") return false;
  const base = Object.getPrototypeOf(value) as Class;
  return targets.has(value as Class<object>) || (isStep(value as Class, base) && leadsToController(base, isStep));
}

/**
 * The controllers among a module's exports. Under `experimentalDecorators`, a decorator may have replaced a listed class
 * with a subclass. One with a name of its own might be any subclass, so it counts only where there is nothing else.
 */
export function controllersAmong(exported: readonly unknown[]): Class<object>[] {
  const sure = exported.filter((value) => leadsToController(value, ({ name }, base) => !name || name === base.name));
  return (sure.length ? sure : exported.filter((value) => leadsToController(value, () => true))) as Class<object>[];
}

export type ControllerOptions<
  Deps extends readonly Dependency[] = readonly Dependency[],
  Contract extends ServedContract | undefined = undefined,
> = InjectableOptions<Deps> & {
  /** Put before the path of each route. */
  prefix?: string;
  /** Each of its endpoints is served by the method of that name. */
  contract?: Contract;
};

/** A class decorator, in either dialect, that fails to compile unless the class serves the contract. */
type ContractDecorator<Deps extends readonly Dependency[], Contract extends ServedContract> = <
  Target extends AbstractClass,
>(
  // Left to infer from `Serves`, the compiler would word every complaint for a class that earns none.
  target: Target & Fits<Deps, Target> & NoInfer<Serves<Target, Contract>>,
  context?: ClassDecoratorContext,
) => void;

/**
 * Makes a class injectable and lists it in `registry`.
 *
 * @example
 * \@Controller({ prefix: "/todos", deps: [Todos] })
 * class TodoController { constructor(private readonly todos: Todos) {} }
 */
export function Controller<
  const Deps extends DepsList = readonly Dependency[],
  Contract extends ServedContract | undefined = undefined,
>(
  given?: string | ControllerOptions<Deps, Contract>,
  ...extra: []
): [Contract] extends [ServedContract] ? ContractDecorator<Deps, Contract> : InjectableDecorator<Deps> {
  if (typeof given === "function") throw new TypeError("Write @Controller(), with parentheses.");
  warnOfExtra("@Controller", extra);
  const options: ControllerOptions<Deps, Contract> = typeof given === "object" ? given : { prefix: given };
  checkOptions("@Controller", options, "prefix, contract, deps, lifetime, singleton, container");
  const { prefix: _prefix, contract, ...provider } = options;
  if ("contract" in options && !contract?.endpoints)
    throw new TypeError("@Controller's contract is not one made by contract(). An import cycle may be the cause.");

  return (target: unknown, context?: ClassDecoratorContext): void => {
    if (contract) annotateContract(contract, target, context);
    annotate({}, options)(target, context);
    (Injectable(provider) as Annotation)(target, context);
    targets.add(target as Class<object>);
    // A standard decorator is shown the finished class, which a decorator above this one may have replaced.
    context?.addInitializer?.(function () {
      if (this !== target && targets.delete(target as Class<object>)) targets.add(this as Class<object>);
    });
  };
}
