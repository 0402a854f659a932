import type { Dependency, Key } from "../define/key.js";
import { bindingOf, dropPlans, type Binding, type Wiring } from "../define/wiring.js";
import { AsyncDependencyError } from "../errors.js";
import type { Scope } from "../scope.js";
import { shared } from "../shared.js";
import { obtain, type Cell } from "./build.js";
import type { Plan, Plans } from "./compile.js";
import { disposeStore, type Owned } from "./dispose.js";
import { fault, lastName } from "./faults.js";

const NO_PATH: Binding[] = [];
const DONE = Promise.resolve();

/** Where instances live: a scope, or the root of a container. */
export class Store implements Scope {
  readonly wiring: Wiring;
  /** Undefined once this store must take the long way. */
  plans: Plans | undefined;
  /** Scoped instances and values from `set`, by their binding's slot. */
  slots: (Cell | undefined)[];
  /** What there is to dispose, dependencies first. */
  owned: Owned[] | undefined;
  /** Builds that have not settled. */
  waits: Set<Cell> | undefined;
  /** The disposal under way. */
  closing: Promise<void> | undefined;
  closed = false;

  constructor(wiring: Wiring, plans: Plans) {
    this.wiring = wiring;
    this.plans = plans;
    // oxlint-disable-next-line unicorn/no-new-array -- sized up front, it never has to grow
    this.slots = new Array<Cell>(wiring.slots + 1);
  }

  resolve<T>(dependency: Dependency<T>): T {
    return resolveIn(this, dependency, now) as T;
  }

  async resolveAsync<T>(dependency: Dependency<T>): Promise<T> {
    return resolveIn(this, dependency, soon) as T;
  }

  set<T>(key: Key<T>, value: T): this {
    const { wiring } = this;
    const binding = bindingOf(wiring, key);
    if (!binding.slot) {
      binding.slot = ++wiring.slots;
      dropPlans(wiring);
    }
    this.slots[binding.slot] = { value };
    return this;
  }

  dispose(): Promise<void> {
    try {
      return disposeStore(this) ?? DONE;
    } catch (error) {
      return Promise.reject(error as Error);
    }
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }
}

/** Resolves by plan if there is one. Inside another build it takes the long way, which records who uses what. */
export function resolveIn(store: Store, dependency: Dependency, open: (cell: Cell) => unknown): unknown {
  const plan = store.plans?.get(dependency);
  if (plan === undefined || shared.frame !== undefined) return open(obtain(store, dependency, shared.frame));
  return plan.depth ? run(store, plan) : plan.value;
}

function run(store: Store, plan: Plan): unknown {
  // A constructor that has never called `inject` still may.
  shared.frame = { store, path: NO_PATH };
  try {
    return plan.get(store);
  } finally {
    shared.frame = undefined;
  }
}

/** A cell's value, which must be ready. */
export function now(cell: Cell): unknown {
  if (!cell.wait) return cell.value;
  const outer = shared.frame?.path ?? NO_PATH;
  const path = [...outer, ...cell.cause!];
  throw fault(
    AsyncDependencyError,
    `${lastName(path)} is async and still pending`,
    path,
    outer.length ? "List it in deps, which are awaited" : "Use resolveAsync(), or await start() first",
  );
}

/** A cell's value, or a promise of it. */
export function soon(cell: Cell): unknown {
  return cell.wait ? cell.wait.then(() => cell.value) : cell.value;
}
