import { isClass } from "@di-http/core/internal";
import type { Needs } from "../route/needs.js";
import { after } from "../maybe-promise.js";
import type { BaseRun } from "./run.js";
import type { Roots } from "./step.js";

type Call = (first: unknown, second?: unknown) => unknown;

/**
 * Middleware, hooks, error handlers and authenticators may each be a function, an object with a method, or an injectable
 * class with that method. This gives one way to call all three, and adds the keys that it will resolve to `roots`.
 */
export function callable(
  target: unknown,
  method: string,
  roots: Roots,
): (run: BaseRun, ...args: Parameters<Call>) => unknown {
  const call = (self: unknown, first: unknown, second: unknown): unknown =>
    (self as Record<string, Call>)[method]!(first, second);
  if (isClass(target)) {
    roots.add(target);
    return (run, first, second) => after(run.resolve(target), (self) => call(self, first, second));
  }
  const isFunction = typeof target === "function";
  if (!isFunction && typeof (target as Record<string, unknown> | undefined)?.[method] !== "function") {
    throw new TypeError(`Expected a function or a class with ${method}(), but got ${typeof target}.`);
  }
  for (const key of (target as Needs).deps ?? []) roots.add(key);
  return isFunction
    ? (_, first, second) => (target as Call)(first, second)
    : (_, first, second) => call(target, first, second);
}
