import { nameOf, type Key } from "../define/key.js";
import { dropPlans } from "../define/wiring.js";
import { DisposalError } from "../errors.js";
import { emit } from "../observe/events.js";
import type { Store } from "./store.js";

/** An instance that a store must dispose. */
export interface Owned {
  key: Key;
  release(this: void): unknown;
  /** Set on the container's own housekeeping, which is no `disposed` event. */
  silent?: boolean;
}

/**
 * Disposes what a store owns, apart from the keys that `kept` returns. It is synchronous, and throws, unless there
 * is something to wait for.
 */
export function disposeStore(store: Store, kept?: () => Set<Key>): Promise<void> | undefined {
  if (store.closing) {
    const again = (): Promise<void> | undefined => disposeStore(store, kept);
    return store.closing.then(again, again);
  }
  if (!store.owned && !store.waits) return close(store, kept?.());
  const steps = drain(store, kept);
  // Each step yields what to wait for, and is resumed with the outcome.
  const advance = (step: IteratorResult<unknown>): Promise<void> | undefined =>
    step.done
      ? undefined
      : Promise.resolve(step.value).then(
          () => advance(steps.next()),
          (error: unknown) => advance(steps.throw(error)),
        );
  return (store.closing = advance(steps.next()));
}

function* drain(store: Store, kept?: () => Set<Key>): Generator<unknown, void> {
  const path: string[] = [];
  const errors: unknown[] = [];
  let keep: Set<Key> | undefined;
  // A disposer may resolve something new, so the store is asked again after each one.
  for (;;) {
    while (store.waits?.size) yield Promise.allSettled([...store.waits].map((cell) => cell.wait!));
    keep ??= kept?.();
    const index = store.owned?.findLastIndex(({ key }) => !keep?.has(key)) ?? -1;
    if (index < 0) break;
    const { key, release, silent } = store.owned!.splice(index, 1)[0]!;
    try {
      const result = release();
      if ((result as PromiseLike<unknown> | undefined)?.then) yield result;
      if (!silent) emit(store.wiring, "disposed", { key });
    } catch (error) {
      path.push(nameOf(key));
      errors.push(error);
    }
  }
  store.closing = undefined;
  close(store, keep);
  if (errors.length) {
    const lines = errors.map(
      (error, index) => `\n- ${path[index]}: ${(error as Error | undefined)?.message ?? nameOf(error as Key)}`,
    );
    throw new DisposalError(`Cannot dispose:${lines.join("")}`, path, { errors });
  }
}

/** A scope ends for good. A container only forgets its singletons. */
function close(store: Store, keep: Set<Key> | undefined): undefined {
  const { wiring } = store;
  if (store === wiring.root) {
    for (const binding of wiring.bindings.values()) if (!keep?.has(binding.key)) binding.cell = undefined;
    dropPlans(wiring);
  } else {
    store.closed = true;
    store.plans = undefined;
    store.slots = [];
  }
}
