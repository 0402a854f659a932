import type { Dependency } from "../define/key.js";
import type { Constructor } from "../define/recipe.js";
import type { Binding } from "../define/wiring.js";
import type { Store } from "./store.js";

// Once a build has shown that a class needs nothing but `new` and dependencies that are as simple, its key is
// compiled to a closure. The checks were made by that build, and hold until `dropPlans`. The container
// benchmarks measure this path.

type Get = (store: Store) => unknown;

export interface Plan {
  get: Get;
  /** How many closures deep `get` goes; 0 for a finished singleton. */
  depth: number;
  /** The finished singleton. */
  value: unknown;
}

export type Plans = Map<Dependency, Plan>;

/** Closures count no depth as they run, so only shallow graphs get them. */
const MAX_PLAN_DEPTH = 64;

export function compileSingleton(store: Store, binding: Binding): void {
  const { value } = binding.cell!;
  if (canPlan(store, binding)) store.plans!.set(binding.key, { get: () => value, depth: 0, value });
}

export function compileClass(store: Store, binding: Binding): void {
  const { lifetime, source } = binding.provider!;
  if (lifetime === "singleton" || !canPlan(store, binding)) return;
  const inputs: Get[] = [];
  let depth = 1;
  for (const dependency of binding.recipe!.deps) {
    const plan = store.plans!.get(dependency);
    if (!plan || plan.depth === MAX_PLAN_DEPTH) return;
    depth = Math.max(depth, plan.depth + 1);
    inputs.push(plan.get);
  }
  const make = maker(source as Constructor, inputs);
  const { slot } = binding;
  const get: Get = slot ? (scope) => (scope.slots[slot] ??= { value: make(scope) }).value : make;
  store.plans!.set(binding.key, { get, depth, value: undefined });
}

function canPlan({ wiring, plans }: Store, binding: Binding): boolean {
  return (
    plans?.has(binding.key) === false &&
    !wiring.listeners.resolved?.length &&
    wiring.bindings.get(binding.key) === binding &&
    // A slot on any other key means that some scope has overridden it.
    (!binding.slot || binding.provider!.lifetime === "scoped")
  );
}

function maker(Class: Constructor, inputs: Get[]): Get {
  const [a, b, c, d] = inputs as [Get, Get, Get, Get];
  const byCount: Get[] = [
    () => new Class(),
    (store) => new Class(a(store)),
    (store) => new Class(a(store), b(store)),
    (store) => new Class(a(store), b(store), c(store)),
    (store) => new Class(a(store), b(store), c(store), d(store)),
  ];
  return byCount[inputs.length] ?? ((store) => new Class(...inputs.map((get) => get(store))));
}
