import type { Dependency, Key } from "../define/key.js";
import { bindingOf, dropPlans, noteUse, type Binding, type Wiring } from "../define/wiring.js";
import { AsyncDependencyError } from "../errors.js";
import type { Scope } from "../scope.js";
import { shared } from "../shared.js";
import type { Cell } from "./build.js";
import type { Plans } from "./compile.js";
import { close, disposeStore, type Owned } from "./dispose.js";
import { fault } from "./faults.js";
import { obtain } from "./obtain.js";

const DONE = Promise.resolve();
const NO_PATH: Binding[] = [];

/** Where instances live: a scope, or the root of a container. */
export class Store implements Scope {
  declare readonly wiring: Wiring;
  /** With `path`, this lets a store be the frame of a plan, which saves an allocation for each resolution. */
  declare readonly store: Store;
  declare readonly path: Binding[];
  /** Undefined once this store must take the long way. */
  declare plans: Plans | undefined;
  /** Scoped instances and values from `set`, by their binding's slot. Undefined once the scope is disposed. */
  declare slots: (Cell | undefined)[] | undefined;
  /** What there is to dispose, dependencies first. */
  declare owned?: Owned[];
  /** Builds and disposers that have not settled. */
  declare waits?: Set<Promise<unknown>>;
  /** The owners of each `lazy` key, and the function with which `lazy` corrects the order of `owned`. */
  declare lazyEdges?: Map<Key, Set<Key>>;
  declare reorder?: () => void;

  constructor(wiring: Wiring, plans: Plans) {
    this.wiring = wiring;
    this.store = this;
    this.path = NO_PATH;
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
    if (!binding.slot) dropPlans(wiring);
    if (this.slots) this.slots[(binding.slot ||= ++wiring.slots)] = { value };
    return this;
  }

  dispose(): Promise<void> {
    if (this.owned || this.waits) return (async () => disposeStore(this))();
    close(this);
    return DONE;
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.dispose();
  }
}

/** Resolves by plan if there is one. Inside another build it takes the long way, which records who uses what. */
export function resolveIn(store: Store, dependency: Dependency, open: (cell: Cell) => unknown): unknown {
  const { frame } = shared;
  const plan = store.plans?.get(dependency);
  if (plan === undefined || frame !== undefined) {
    const cell = obtain(store, dependency, frame);
    frame?.given?.push(cell);
    noteUse(frame, dependency);
    return open(cell);
  }
  if (plan.get === undefined) return plan.value;
  // A constructor that has never called `inject` still may.
  shared.frame = store;
  try {
    return plan.get(store);
  } finally {
    shared.frame = undefined;
  }
}

/** A cell's value, which must be ready. */
export function now(cell: Cell): unknown {
  if (!cell.wait) return cell.value;
  const path = [...(shared.frame?.path ?? NO_PATH), ...cell.cause!];
  const remedy = shared.frame ? "List it in deps" : "Use resolveAsync() or start()";
  throw fault(AsyncDependencyError, path, "% is async and pending", remedy);
}

/** A cell's value, or a promise of it. */
export function soon(cell: Cell): unknown {
  return cell.wait?.then(() => cell.value) ?? cell.value;
}
