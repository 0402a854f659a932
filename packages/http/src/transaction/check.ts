import type { Key, Token } from "@di-http/core";
import type { StartupCheck } from "../app/hooks.js";
import { labelOf } from "../route/definition.js";
import type { AroundHook } from "../route/run.js";

/** Marks what `transaction()` makes, in any loaded copy of this package. */
export const TRANSACTION: unique symbol = Symbol.for("di-http.transaction");

const isTransaction = (value: unknown): value is Token => TRANSACTION in Object(value);

/** A class, or a route that has none, with the around hooks of all its handlers. */
interface Owner {
  readonly name: string;
  readonly keys: readonly Key[];
  readonly hooks: AroundHook[];
}

function ownersOf({ routes, jobs }: StartupCheck): Iterable<Owner> {
  const owners = new Map<object, Owner>();
  const add = (owner: object, name: string, keys: readonly Key[], around: readonly AroundHook[] = []): void => {
    if (!owners.has(owner)) owners.set(owner, { name, keys, hooks: [] });
    owners.get(owner)!.hooks.push(...around);
  };
  for (const route of routes) {
    const { controller, deps = [], around } = route;
    if (controller) add(controller, controller.name, [controller], around);
    else add(route, labelOf(route), deps, around);
  }
  for (const { target, around } of jobs) add(target, target.name, [target], around);
  return owners.values();
}

/** The `onCheck` hook. A hook of the app's own that has a transaction in its `deps` is taken to begin it. */
export function checkTransactions(check: StartupCheck): void {
  for (const { name, keys, hooks } of ownersOf(check)) {
    const begun = new Set<unknown>(hooks.flatMap((hook) => [hook, ...(hook.deps ?? [])]));
    for (const key of check.reach(keys)) {
      if (isTransaction(key) && !begun.has(key))
        check.fail(
          name,
          `It depends on ${key.description}, but none of its handlers runs inside that transaction. Add the transaction with @Around, or to the around option of its module or route.`,
        );
    }
  }
  for (const route of check.routes) {
    if (route.needsExpress && route.around?.some(isTransaction))
      check.warn(
        `${labelOf(route)} takes Express's response inside a transaction. What it sends that way leaves before the commit, and its status rolls nothing back. Return the answer instead.`,
      );
  }
}
