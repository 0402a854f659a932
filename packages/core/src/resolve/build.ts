import { ScopeError } from "../errors.js";
import { errorAt } from "../inspect/faults.js";
import type { Dependency, Key } from "../keys/key.js";
import { depsOf, type Binding, type Lender } from "../registry/binding.js";
import { emit } from "../registry/events.js";
import type { Instance, Pending, Ready } from "../registry/instance.js";
import { isWrapper, type Wrapper } from "../registry/registry.js";
import { keep } from "./keep.js";
import { initialize, make } from "./make.js";
import { begin, waitFor, type Resolution } from "./resolution.js";
import { cachedIn, track, type ScopeState } from "./scope-state.js";

export interface ResolvingWrapper extends Wrapper {
  instanceIn(scope: ScopeState, parent: Resolution | undefined): Instance;
}

/** Finds or builds a dependency. This way does everything; `compile.ts` makes shortcuts for its simplest cases. */
export function instanceOf(scope: ScopeState, dependency: Dependency, parent: Resolution | undefined): Instance {
  if (isWrapper(dependency)) return (dependency as ResolvingWrapper).instanceIn(scope, parent);
  const binding = scope.registry.bindingOf(dependency as Key);
  if (scope.disposed) {
    throw errorAt([binding], ScopeError, (name) => `The scope is disposed: ${name}. Use createScope().`);
  }
  const cached = cachedIn(scope, binding);
  const instance = cached ?? (binding.lender ? borrow(binding.lender, parent) : build(begin(scope, binding, parent)));
  if (scope.registry.listeners.resolved) announce(scope, binding, instance, instance === cached);
  return instance;
}

/** A shared singleton is not cached in the fork, which therefore follows when the original builds it anew. */
function borrow({ root, key }: Lender, parent: Resolution | undefined): Instance {
  return instanceOf(root as ScopeState, key, parent);
}

/**
 * Gets a resolution's dependencies, runs its provider and then its `@Init()` methods. Few calls lie between this and
 * a constructor, so that a chain of `inject` calls reaches the depth limit before the end of the stack.
 */
export function build(resolution: Resolution): Instance {
  const waiting = gatherArgs(resolution);
  const made = waiting ? waiting.then(() => make(resolution)) : make(resolution);
  return keep(resolution, resolution.binding.hooks ? initialize(resolution, made) : made);
}

/** Fills `args`, skipping a hole in `deps`. It returns a promise if some are pending, which are awaited side by side. */
function gatherArgs(resolution: Resolution): Promise<unknown> | undefined {
  const { scope, binding, args } = resolution;
  const pending: [position: number, instance: Pending][] = [];
  depsOf(binding).forEach((dependency, position) => {
    const instance = instanceOf(scope, dependency, resolution);
    if (instance.promise) pending.push([position, instance]);
    else args[position] = instance.value;
  });
  if (!pending.length) return undefined;
  return Promise.all(
    pending.map(async ([position, instance]) => {
      args[position] = (await waitFor(resolution, instance)).value;
    }),
  );
}

function announce(scope: ScopeState, binding: Binding, instance: Instance, fromCache: boolean): void {
  const send = ({ value }: Ready): void => {
    const event = {
      key: binding.key,
      instance: value,
      singleton: scope.registry.hasOneInstance(binding.key),
      fromCache,
    };
    emit(scope.registry.listeners, "resolved", event);
  };
  if (instance.promise) track(scope, instance.promise.then(send));
  else send(instance);
}
