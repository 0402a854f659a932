import { nameOf, type Key } from "../define/key.js";
import { dropPlans } from "../define/wiring.js";
import { DisposalError } from "../errors.js";
import { reach } from "../inspect/graph.js";
import { emit } from "../observe/events.js";
import type { Store } from "./store.js";

/** An instance that a store must dispose. */
export interface Owned {
  key: Key;
  release(this: void): unknown;
  /** Set on the container's own housekeeping, which is no `disposed` event. */
  silent?: boolean;
}

/** Makes a store's disposal wait for some work. If it fails, that is for its callers to see, not the process. */
export function track(store: Store, work: Promise<unknown>): void {
  const waits = (store.waits ??= new Set());
  const done = (): boolean => waits.delete(settled);
  const settled: Promise<unknown> = work.then(done, done);
  waits.add(settled);
}

/**
 * Disposes what a store owns, apart from what `except` reaches. It is synchronous, and throws, until there is
 * something to wait for. An async disposer is tracked like a build, so two callers never run two at once.
 */
export function disposeStore(store: Store, except?: readonly Key[]): Promise<void> | undefined {
  store.reorder?.();
  return drain(store, except, [], []);
}

function drain(
  store: Store,
  except: readonly Key[] | undefined,
  path: string[],
  errors: unknown[],
): Promise<void> | undefined {
  const { wiring } = store;
  const kept = except && reach(wiring, except, true);
  // A disposer may resolve something new, so the store is asked again after each one.
  while (!store.waits?.size) {
    const index = store.owned?.findLastIndex(({ key }) => !kept?.has(key)) ?? -1;
    if (index < 0) {
      close(store, kept);
      if (!path.length) return undefined;
      throw new DisposalError(`Cannot dispose ${path.join(", ")}: ${errors.join("; ")}`, path, { errors });
    }
    const { key, release, silent } = store.owned!.splice(index, 1)[0]!;
    const done = (): unknown => silent || emit(wiring, "disposed", { key });
    const fail = (error: unknown): void => {
      path.push(nameOf(key));
      errors.push(error);
    };
    try {
      const result = release() as Promise<unknown> | undefined;
      if (result?.then) track(store, result.then(done, fail));
      else done();
    } catch (error) {
      fail(error);
    }
  }
  return Promise.all(store.waits).then(() => drain(store, except, path, errors));
}

/** A scope ends for good. A container only forgets its singletons. */
export function close(store: Store, kept?: Set<Key>): void {
  const { wiring } = store;
  if (store === wiring.root) {
    for (const binding of wiring.bindings.values()) if (!kept?.has(binding.key)) binding.cell = undefined;
    dropPlans(wiring);
  } else {
    store.slots = store.plans = undefined;
  }
}
