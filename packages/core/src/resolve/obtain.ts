import type { Dependency, Key, Modifier } from "../define/key.js";
import { bindingOf, isSingleton, type Binding, type Wiring } from "../define/wiring.js";
import { ScopeError } from "../errors.js";
import { emit } from "../observe/events.js";
import { keep, make, prepare, type Cell, type Frame } from "./build.js";
import { canPlan, compile } from "./compile.js";
import { track } from "./dispose.js";
import { fault } from "./faults.js";
import type { Store } from "./store.js";

/** What stands behind `optional`, `all` and `lazy`. Each brings its own code, so a bundler can drop it. */
export interface Wrapper extends Modifier {
  keys(wiring: Wiring): Key[];
  obtain(store: Store, from: Frame | undefined): Cell;
}

export const isWrapper = (dependency: Dependency): dependency is Wrapper =>
  typeof dependency === "object" && !!(dependency as Wrapper | null)?.via;

/** Finds or builds a dependency. This path does everything; `compile.ts` is a short cut through its simplest cases. */
export function obtain(store: Store, dependency: Dependency, from?: Frame): Cell {
  if (isWrapper(dependency)) return dependency.obtain(store, from);
  const key = dependency as Key;
  const { wiring } = store;
  const binding = bindingOf(wiring, key);
  if (!store.slots) throw fault(ScopeError, [binding], "The scope is disposed", "Use createScope()");
  const cached = store.slots[binding.slot] ?? binding.cell;
  let cell = cached;
  if (!cell || cell.failed) {
    const frame = prepare(store, binding, from);
    cell = keep(binding, frame, make(binding, frame));
  }
  if (wiring.listeners.resolved?.size) {
    announce(store, binding, cell, cell === cached);
  } else if (canPlan(store, binding) && !cell.wait) {
    if (cell === binding.cell) store.plans!.set(key, cell);
    else if (cell.plain && cell !== cached) compile(store.plans!, binding);
  }
  return cell;
}

function announce(store: Store, binding: Binding, cell: Cell, fromCache: boolean): void {
  const { key } = binding;
  const send = (): void =>
    emit(store.wiring, "resolved", { key, instance: cell.value, singleton: isSingleton(binding), fromCache });
  if (cell.wait) track(store, cell.wait.then(send));
  else send();
}
