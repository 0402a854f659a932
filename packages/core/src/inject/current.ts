// @ts-expect-error -- this package is compiled without Node's types, since the rest of it must run anywhere
import { AsyncLocalStorage } from "node:async_hooks";
import { ScopeError } from "../errors.js";
import { nameOf, type Dependency, type Modifier } from "../keys/key.js";
import { isWrapper } from "../registry/registry.js";
import { valueOf } from "../resolve/build.js";
import { noteUse, runInScope } from "../resolve/state.js";
import { resolveIn, type ContainerScope, type Scope } from "../resolve/scope.js";
import { activeContext, carryEverywhere } from "./storage.js";
import { wrap } from "./wrappers.js";

// On import, because `inject(current(key))` in a scoped class is first seen when a request is already under way.
carryEverywhere(AsyncLocalStorage as Parameters<typeof carryEverywhere>[0]);

/**
 * A function that resolves a dependency in the scope of the running request or job. A singleton may hold it.
 *
 * @example
 * \@Injectable([current(TRANSACTION)])
 * class Todos { constructor(private readonly transaction: () => Transaction) {} }
 */
export function current<T>(key: Dependency<T>): Modifier<() => T> {
  return wrap({
    via: "current",
    wrapped: key,
    keys: (registry) => registry.keysOf(key),
    instanceIn(scope, owner) {
      if (!scope.registry.isIsolated) return { value: () => resolveInActiveScope(key) };
      for (const used of scope.registry.keysOf(key)) noteUse(owner, used);
      return { value: () => resolveIn(scope, key, valueOf) };
    },
  });
}

function resolveInActiveScope(key: Dependency): unknown {
  const scope = activeContext()?.scope;
  if (scope && scope !== scope.root) return resolveIn(scope, key, valueOf);
  const name = nameOf(isWrapper(key) ? key.wrapped : key);
  throw new ScopeError(
    `current(${name}) was called outside any scope. Call it during a request or a job, or inside runIn(scope, fn), and not while a singleton is being built.`,
    [name],
  );
}

/** Calls `work` with `scope` as the one that `current` and `inject` see, in all that it awaits or starts too. */
export function runIn<T>(scope: Scope, work: () => T): T {
  const entered = scope as ContainerScope | undefined;
  if (!entered?.registry) throw new TypeError("runIn takes a scope, as container.createScope() returns.");
  return runInScope(entered, work);
}
