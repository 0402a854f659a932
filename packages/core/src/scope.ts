/// <reference lib="esnext.disposable" preserve="true" />
import type { Dependency, Key } from "./define/key.js";

/** One unit of work, such as a request, with its own instance of each scoped key. Make one with `createScope`. */
export interface Scope {
  /** Returns the value of a key. Throws if something async on the way is still pending. */
  resolve<T>(key: Dependency<T>): T;
  /** Returns the value of a key, once async factories and `@Init()` methods on the way have finished. */
  resolveAsync<T>(key: Dependency<T>): Promise<T>;
  /** Gives a key a value in this scope alone. Singletons never see it, and the scope does not dispose it. */
  set<T>(key: Key<T>, value: NoInfer<T>): this;
  /** Disposes what this scope built, dependants first. The scope cannot be used afterwards. */
  dispose(): Promise<void>;
  [Symbol.asyncDispose](): Promise<void>;
}
