// The only place, shortcuts apart, that runs the user's constructors, factories and `@Init()` methods.
import { MAX_DEPTH, tooDeep } from "../inspect/faults.js";
import type { Ready } from "../registry/instance.js";
import { extensions, failures, running } from "./context.js";
import { pathOf, type Resolution } from "./resolution.js";

export type Made = Ready | Promise<Ready>;

/**
 * True for a native promise of any realm. Having `then` is not enough: query builders and some routers have one,
 * and awaiting those runs the query or never ends.
 */
export function isPromise(value: unknown): value is Promise<unknown> {
  return (value as Promise<unknown> | undefined)?.[Symbol.toStringTag] === "Promise";
}

/** Runs a resolution's provider, with `inject` pointing at it. */
export function make(resolution: Resolution): Made {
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
    return recover(resolution, error).then(() => make(resolution));
  } finally {
    running.resolution = outer;
  }
}

/** Runs a class's `@Init()` methods in turn. */
export function initialize(resolution: Resolution, made: Made): Made {
  for (const step of resolution.binding.hooks?.init ?? []) {
    const run = (ready: Ready): Made => {
      const result = call(resolution, () => step(ready.value));
      return "then" in result ? result.then(() => ready) : ready;
    };
    made = "then" in made ? made.then(run) : run(made);
  }
  return made;
}

/** Calls a function that may be async, with `inject` pointing at a resolution. */
function call(resolution: Resolution, work: () => unknown): Made {
  const { scope } = resolution;
  const storage = extensions.storageFor?.(scope.registry);
  const failed = (error: unknown): Made => recover(resolution, error).then(() => call(resolution, work));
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

/** If a call failed because `inject` had to wait, a promise of when to repeat it. Any other failure is thrown on. */
function recover(resolution: Resolution, error: unknown): Promise<unknown> {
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
