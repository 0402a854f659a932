// From a key to its instance, in the order that it happens: find it in a cache, or else check that it can be built,
// gather its arguments, run its provider and its `@Init()` methods, and store it. `compile.ts` skips all this for the
// simplest classes. Apart from that file, only this one runs the user's constructors and factories.
import { AsyncDependencyError, ScopeError } from "../errors.js";
import { captive, cycle, errorAt, MAX_DEPTH, missing, tooDeep } from "../inspect/faults.js";
import type { Dependency, Key } from "../keys/key.js";
import { depsOf, isSingleton, type Binding } from "../registry/binding.js";
import { emit } from "../registry/events.js";
import { waitingPath, type Instance, type Pending, type Ready } from "../registry/instance.js";
import { isWrapper, type Wrapper } from "../registry/registry.js";
import { takeOwnership } from "./dispose.js";
import { cachedIn, delayDisposal, extensions, failures, noteUse, pathOf, running } from "./state.js";
import type { Request, Resolution, ScopeState } from "./state.js";

/** What a provider gives: a value now, or later. */
type Result = Ready | Promise<Ready>;

/** A wrapper, such as `optional(key)`, with the code that resolves it. */
export interface ResolvingWrapper extends Wrapper {
  instanceIn(scope: ScopeState, parent: Resolution | undefined): Instance;
}

/** Finds or builds a dependency, on behalf of the constructor or factory that is running, if any. */
export function request(scope: ScopeState, dependency: Dependency): Instance {
  const asker = running.resolution;
  const instance = instanceOf(scope, dependency, asker);
  if (asker) recordRequest(asker, dependency, instance);
  return instance;
}

/** Finds or builds a dependency of `parent`. */
export function instanceOf(scope: ScopeState, dependency: Dependency, parent: Resolution | undefined): Instance {
  if (isWrapper(dependency)) return (dependency as ResolvingWrapper).instanceIn(scope, parent);
  const binding = scope.registry.bindingOf(dependency as Key);
  if (scope.disposed) {
    throw errorAt([binding], ScopeError, (name) => `The scope is disposed: ${name}. Use createScope().`);
  }
  const cached = cachedIn(scope, binding);
  // A fork never caches a shared singleton, and so follows when the original builds it anew.
  const { lender } = binding;
  const instance =
    cached ?? (lender ? instanceOf(lender.root as ScopeState, lender.key, parent) : build(scope, binding, parent));
  if (scope.registry.listeners.resolved) emitResolved(scope, binding, instance, instance === cached);
  return instance;
}

/** Few calls lie between this and a constructor, so a chain of `inject` calls meets the depth limit before the stack's. */
export function build(scope: ScopeState, binding: Binding, parent: Resolution | undefined): Instance {
  const resolution = beginResolution(scope, binding, parent);
  const waiting = gatherArgs(resolution);
  const created = waiting ? waiting.then(() => instantiate(resolution)) : instantiate(resolution);
  const result = binding.hooks ? initialize(resolution, created) : created;
  const instance = "then" in result ? pendingOf(resolution, result) : finish(resolution, result);
  store(resolution, instance);
  return instance;
}

/** Checks that a binding can be built in this scope, for this parent. */
function beginResolution(scope: ScopeState, binding: Binding, parent: Resolution | undefined): Resolution {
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
    return errorAt(path, ScopeError, (name, chain) => `${name} is not set${chain}. Use scope.set().`);
  }
  if (path.some(isSingleton)) return captive(path);
  return errorAt(path, ScopeError, (name, chain) => `${name} is scoped${chain}. Use createScope().`);
}

/** Fills `args`, skipping a hole in `deps`. Returns a promise if some are pending, which are awaited side by side. */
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

/** Waits for a value on behalf of a resolution, keeping the resolution's `waitsFor` up to date. */
export function waitFor(resolution: Resolution, pending: Pending): Promise<Ready> {
  const waitsFor = (resolution.waitsFor ??= new Set()).add(pending);
  return pending.promise.finally(() => waitsFor.delete(pending));
}

/** Runs the provider, with `inject` pointing at the resolution. */
function instantiate(resolution: Resolution): Result {
  const { binding, provider, args } = resolution;
  if (provider.kind === "value") return { value: provider.useValue };
  if (provider.kind === "alias") return { value: args[0] };
  extensions.inspector?.(binding.key);
  if (provider.kind === "factory") return call(resolution, () => provider.useFactory.apply(undefined, args));

  const outer = running.resolution;
  running.resolution = resolution;
  try {
    return { value: binding.hooks ? binding.hooks.construct(args) : new provider.useClass(...args) };
  } catch (error) {
    return retryOrThrow(resolution, error).then(() => instantiate(resolution));
  } finally {
    running.resolution = outer;
  }
}

/** Runs a class's `@Init()` methods in turn. */
function initialize(resolution: Resolution, result: Result): Result {
  for (const step of resolution.binding.hooks?.init ?? []) {
    const run = (ready: Ready): Result => {
      const outcome = call(resolution, () => step(ready.value));
      return "then" in outcome ? outcome.then(() => ready) : ready;
    };
    result = "then" in result ? result.then(run) : run(result);
  }
  return result;
}

/** Calls a function that may be async, with `inject` pointing at the resolution. */
function call(resolution: Resolution, work: () => unknown): Result {
  const { scope } = resolution;
  const storage = extensions.storageFor?.(scope.registry);
  const failed = (error: unknown): Result => retryOrThrow(resolution, error).then(() => call(resolution, work));
  const outer = running.resolution;
  running.resolution = resolution;
  try {
    const result = storage ? storage.run({ scope, resolution }, work) : work();
    return isPromise(result) ? result.then((value) => ({ value }), failed) : { value: result };
  } catch (error) {
    return failed(error);
  } finally {
    running.resolution = outer;
  }
}

/** If a call failed because `inject` had to wait, a promise of when to repeat the call. Other errors are rethrown. */
function retryOrThrow(resolution: Resolution, error: unknown): Promise<unknown> {
  const { beforeRetry, scope } = resolution;
  resolution.beforeRetry = undefined;
  if (beforeRetry) return beforeRetry();

  const path = pathOf(resolution);
  // Constructors with large frames can use up the stack before the limit is reached.
  if (error instanceof RangeError && path.length > MAX_DEPTH / 10) throw tooDeep(path);
  if (Object(error) === error && !failures.has(error as object)) {
    failures.set(error as object, { registry: scope.registry, path });
  }
  throw error;
}

/** The placeholder that is cached while an async build runs. A failure removes it, and so is not cached. */
function pendingOf(resolution: Resolution, result: Promise<Ready>): Pending {
  const { scope, binding } = resolution;
  // In the meantime `scope.set` or an override may have taken the placeholder's place.
  const replaceWith = (instance: Ready | undefined): void => {
    if (cachedIn(scope, binding) === pending) store(resolution, instance);
  };
  const promise = result.then(
    (ready) => {
      replaceWith(finish(resolution, ready));
      return ready;
    },
    (error: unknown) => {
      replaceWith(undefined);
      throw error;
    },
  );
  const pending: Pending = { key: binding.key, promise, waitsFor: (resolution.waitsFor ??= new Set()) };
  binding.wasAsync = true;
  delayDisposal(scope, promise);
  // A shortcut would take a pending value's empty slot for a slot that it must fill.
  if (scope !== scope.root) scope.shortcuts = undefined;
  return pending;
}

function finish(resolution: Resolution, ready: Ready): Ready {
  const { binding, provider } = resolution;
  resolution.done = true;
  resolution.parent = undefined;
  const needsDisposal = takeOwnership(resolution, ready.value);
  binding.plain = provider.kind === "class" && !needsDisposal && !binding.hooks && !resolution.requests;
  return ready;
}

/** Caches an instance for its lifetime. `undefined` removes a placeholder. */
function store({ scope, binding, provider }: Resolution, instance: Instance | undefined): void {
  if (provider.lifetime === "singleton") binding.singleton = instance;
  if (provider.lifetime !== "scoped") return;
  const slot = (binding.slot ||= ++scope.registry.lastSlot);
  if (!instance) scope.pending?.delete(slot);
  else if (instance.promise) (scope.pending ??= new Map()).set(slot, instance);
  else scope.slots[slot] = instance.value;
}

function emitResolved(scope: ScopeState, { key }: Binding, instance: Instance, fromCache: boolean): void {
  const { registry } = scope;
  const singleton = registry.hasOneInstance(key);
  const send = ({ value }: Ready): void =>
    emit(registry.listeners, "resolved", { key, instance: value, singleton, fromCache });
  if (instance.promise) delayDisposal(scope, instance.promise.then(send));
  else send(instance);
}

/** Records that a constructor or factory has asked for something by itself, rather than through `deps`. */
export function recordRequest(asker: Resolution, dependency: Dependency, instance: Instance): Request {
  const request = { dependency, instance };
  (asker.requests ??= []).push(request);
  noteUse(asker, dependency);
  instance.promise?.then(
    (ready) => (request.instance = ready),
    // Whoever waits for the value sees the failure.
    () => {},
  );
  return request;
}

/** The value of an instance, for a caller that cannot wait. */
export function valueOf(instance: Instance, asker = running.resolution): unknown {
  if (!instance.promise) return instance.value;
  const advice = asker ? "List it in deps." : "Use resolveAsync() or start().";
  const path = [...pathOf(asker), ...waitingPath(instance)];
  throw errorAt(path, AsyncDependencyError, (name, chain) => `${name} is async and pending${chain}. ${advice}`);
}

/** The value of an instance, or a promise of the value. */
export function valueOrPromise(instance: Instance): unknown {
  return instance.promise ? instance.promise.then(({ value }) => value) : instance.value;
}

/**
 * True for a native promise of any realm. Having `then` is not enough: query builders and some routers have that
 * method, and awaiting those runs the query or never ends.
 */
export function isPromise(value: unknown): value is Promise<unknown> {
  return (value as Promise<unknown> | undefined)?.[Symbol.toStringTag] === "Promise";
}
