import { useContainer } from "../container.js";
import { cycle } from "../inspect/faults.js";
import { nameOf, type Dependency } from "../keys/key.js";
import type { Pending } from "../registry/instance.js";
import { isWrapper } from "../registry/registry.js";
import { instanceOf, recordRequest, valueOf, waitFor } from "../resolve/build.js";
import { running, type Context, type Request, type Resolution } from "../resolve/state.js";
import { resolveIn } from "../resolve/scope.js";
import { warn } from "../warnings.js";
import { activeContext, carryInForks } from "./storage.js";

carryInForks();

/**
 * Resolves a dependency from the container or scope that is building the caller: use it in a field initialiser, a
 * default parameter or a factory. If the dependency is async and pending, the caller is run again once it is ready.
 * Anywhere else it uses the running request or job, where that is known, and otherwise the default container.
 *
 * @example
 * class Todos { private readonly db = inject(DB); }
 */
export function inject<T>(key: Dependency<T>): T {
  const asker = running.resolution;
  if (!asker) return injectElsewhere(key) as T;
  const { instance } = replayed(asker, key) ?? recordRequest(asker, key, instanceOf(asker.scope, key, asker));
  if (instance.promise) retryAfter(asker, instance);
  return valueOf(instance) as T;
}

function injectElsewhere(key: Dependency): unknown {
  const { scope, resolution } = activeContext() ?? defaultContext(key);
  // Past an `await`, a factory has done work that must not be repeated, so there it cannot wait.
  if (resolution)
    return valueOf(recordRequest(resolution, key, instanceOf(scope, key, resolution)).instance, resolution);
  // Work that outlives its request can still have the container's singletons.
  return resolveIn(scope.disposed ? scope.root : scope, key, valueOf);
}

function defaultContext(dependency: Dependency): Context {
  const { root } = useContainer();
  if (root.registry.hasUncarriedFork) {
    while (isWrapper(dependency)) dependency = dependency.wrapped;
    const name = nameOf(dependency);
    warn(
      `inject(${name}) was called outside construction, so it used the default container, not the fork that an app or a tenant works on. List ${name} in deps or, for a call during a request or a job, import "@di-http/core/ambient".`,
    );
  }
  return { scope: root };
}

/** Arranges that, when the error which `inject` is about to throw ends the caller, the caller is run again. */
function retryAfter(asker: Resolution, pending: Pending): void {
  const loop = pathBack(pending, asker);
  if (loop) throw cycle([asker.binding, ...loop]);
  asker.beforeRetry = async () => {
    await waitFor(asker, pending);
    asker.replay = asker.requests?.slice();
  };
}

/** A repeated call is given what it got before. A transient would otherwise be built, and pending, once more. */
function replayed({ replay }: Resolution, key: Dependency): Request | undefined {
  const index = replay?.findIndex(({ dependency }) => isSame(dependency, key)) ?? -1;
  return index < 0 ? undefined : replay?.splice(index, 1)[0];
}

function isSame(one: Dependency, other: Dependency): boolean {
  if (!isWrapper(one) || !isWrapper(other)) return one === other;
  return one.via === other.via && isSame(one.wrapped, other.wrapped);
}

/** The chain by which a pending value is itself waiting for a resolution, if it is: then neither could ever end. */
function pathBack(start: Pending, target: Resolution): Pending[] | undefined {
  const paths = new Map([[start, [start]]]);
  for (const [{ waitsFor }, path] of paths) {
    if (waitsFor === target.waitsFor) return path;
    for (const next of waitsFor) if (!paths.has(next)) paths.set(next, [...path, next]);
  }
  return undefined;
}
