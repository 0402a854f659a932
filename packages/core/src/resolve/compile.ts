import type { Dependency } from "../define/key.js";
import type { Constructor } from "../define/recipe.js";
import type { Binding } from "../define/wiring.js";
import type { Store } from "./store.js";

type Get = (store: Store) => unknown;

/** A closure that makes a key's value or, without one, the cell of a finished singleton. */
export interface Plan {
  get?: Get | undefined;
  /** How many closures deep `get` goes. */
  depth?: number;
  value?: unknown;
}

export type Plans = Map<Dependency, Plan>;

/** Closures count no depth as they run, so only shallow graphs get them. */
const MAX_PLAN_DEPTH = 64;

export function canPlan({ plans, wiring }: Store, binding: Binding): boolean {
  return (
    plans?.has(binding.key) === false &&
    // A slot on a key that is not scoped means that some scope has overridden it, which no plan would notice.
    (!binding.slot || binding.lifetime === "scoped") &&
    // The build itself may have registered the key again.
    wiring.bindings.get(binding.key) === binding
  );
}

/**
 * Compiles a class whose build took nothing but `new`, if its dependencies have plans too. That build made the
 * checks, and they hold until `dropPlans`. The container benchmarks measure this.
 */
export function compile(plans: Plans, { key, slot, source, recipe }: Binding): void {
  const inputs: Get[] = [];
  let depth = 0;
  for (const dependency of recipe!.deps) {
    const plan = plans.get(dependency);
    if (!plan || plan.depth === MAX_PLAN_DEPTH) return;
    const { value, get = () => value } = plan;
    inputs.push(get);
    depth = Math.max(depth, plan.depth ?? 0);
  }
  const Class = source as Constructor;
  const [a, b, c] = inputs as [Get, Get, Get];
  const byCount: Get[] = [
    () => new Class(),
    (store) => new Class(a(store)),
    (store) => new Class(a(store), b(store)),
    (store) => new Class(a(store), b(store), c(store)),
  ];
  const make: Get = byCount[inputs.length] ?? ((store) => new Class(...inputs.map((get) => get(store))));
  const get: Get = slot ? (store) => (store.slots![slot] ??= { value: make(store) }).value : make;
  plans.set(key, { get, depth: depth + 1 });
}
