// `AsyncLocalStorage` carries a context past an `await`. On Node 20 using it slows every promise in the process, so
// it serves only the forks that tests make, and programs that import `@di-http/core/ambient`.
import { buildingScope, extensions, running, type Context, type ContextStorage } from "../resolve/state.js";
import { shared } from "../shared.js";

type StorageClass = new () => ContextStorage;

interface Host {
  process?: { getBuiltinModule?: (name: string) => { AsyncLocalStorage: StorageClass } | undefined };
}

const carried = shared<{ storage?: ContextStorage }>("storage", {});

/** Carries the contexts of the forks that ask for it, on a host that offers its storage without an import. */
export function carryInForks(): void {
  extensions.storageFor ??= (registry) => {
    if (!registry.carried) return undefined;
    const Storage = (globalThis as Host).process?.getBuiltinModule?.("node:async_hooks")?.AsyncLocalStorage;
    return Storage && (carried.storage ??= new Storage());
  };
}

/** Carries the contexts of every container. */
export function carryEverywhere(Storage: StorageClass): void {
  const storage = (carried.storage ??= new Storage());
  extensions.storageFor = () => storage;
}

/** The constructor or factory that is running, or else the factory, request or job that this code continues. */
export function activeContext(): Context | undefined {
  const scope = buildingScope();
  if (scope) return { scope, resolution: running.resolution };
  const context = carried.storage?.getStore();
  return context?.resolution?.done ? { scope: context.scope } : context;
}
