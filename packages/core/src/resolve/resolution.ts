import { ScopeError } from "../errors.js";
import { captive, cycle, errorAt, MAX_DEPTH, missing, tooDeep } from "../inspect/faults.js";
import type { Dependency, Key } from "../keys/key.js";
import type { Provider } from "../providers/provider.js";
import { isSingleton, type Binding } from "../registry/binding.js";
import type { Instance, Pending, Ready } from "../registry/instance.js";
import { isWrapper } from "../registry/registry.js";
import type { ScopeState } from "./scope-state.js";

/** One instance in the making. */
export interface Resolution {
  /** Where its dependencies come from, and who will dispose it. */
  readonly scope: ScopeState;
  readonly binding: Binding;
  readonly provider: Exclude<Provider, { kind: "supplied" }>;
  /** The resolution that asked for it. Let go when it is done, so that a singleton keeps no scope alive. */
  parent: Resolution | undefined;
  done: boolean;
  /** The values of its `deps`, as they become ready. */
  readonly args: unknown[];
  /** What its constructor or factory has asked for by itself, as through `inject`. */
  requests?: Request[];
  waitsFor?: Set<Pending>;
  /** Left by an `inject` that met something pending: waits for that, after which the failed call can be repeated. */
  beforeRetry?: (() => Promise<unknown>) | undefined;
  /** The requests that a repeated call has yet to make again. */
  replay?: Request[];
}

export interface Request {
  dependency: Dependency;
  instance: Instance;
}

/** Checks that a binding can be built here, for this parent. */
export function begin(scope: ScopeState, binding: Binding, parent: Resolution | undefined): Resolution {
  const { provider } = binding;
  if (!provider) throw missing(pathOf(parent, binding), scope.registry);
  let depth = 1;
  for (let above = parent; above; above = above.parent) {
    if (above.binding === binding && !above.done) throw cycle(pathOf(parent, binding));
    depth++;
  }
  if (depth > MAX_DEPTH) throw tooDeep(pathOf(parent, binding));
  if (provider.kind === "supplied" || (provider.lifetime === "scoped" && scope === scope.root)) {
    throw outOfScope(scope, pathOf(parent, binding));
  }
  // A singleton outlives the scope that first asks for it, so it must see nothing of that scope.
  if (provider.lifetime === "singleton") scope = scope.root;
  return { scope, binding, provider, parent, done: false, args: [] };
}

function outOfScope(scope: ScopeState, path: Binding[]): Error {
  if (scope !== scope.root) {
    return errorAt(path, ScopeError, (name, chain) => `${name} is not set: ${chain}. Use scope.set().`);
  }
  if (path.some(isSingleton)) return captive(path);
  return errorAt(path, ScopeError, (name, chain) => `${name} is scoped: ${chain}. Use createScope().`);
}

/** The bindings from what was first asked for down to a resolution, and then any that are given. */
export function pathOf(resolution: Resolution | undefined, ...below: Binding[]): Binding[] {
  for (let above = resolution; above; above = above.parent) below.unshift(above.binding);
  return below;
}

/** Notes that a resolution has asked for a key that it does not declare. A wrapper notes its own. */
export function noteUse(resolution: Resolution | undefined, dependency: Dependency): void {
  if (resolution && !isWrapper(dependency)) (resolution.binding.uses ??= new Set()).add(dependency as Key);
}

/** Waits for a value on behalf of a resolution, keeping its `waitsFor` up to date. */
export function waitFor(resolution: Resolution, pending: Pending): Promise<Ready> {
  const waitsFor = (resolution.waitsFor ??= new Set()).add(pending);
  return pending.promise.finally(() => waitsFor.delete(pending));
}
