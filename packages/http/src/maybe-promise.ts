/** A value now or later. The pipeline passes these along so that a synchronous route never makes a promise. */
export type MaybePromise<T> = T | PromiseLike<T>;

export function isPending<T>(value: MaybePromise<T>): value is PromiseLike<T> {
  return typeof (value as PromiseLike<T> | undefined)?.then === "function";
}

/** `then`, without the wait when the value is already there. `extra` saves hot callers a closure. */
export function after<T, Result, Extra = undefined>(
  value: MaybePromise<T>,
  next: (value: T, extra: Extra) => MaybePromise<Result>,
  extra?: Extra,
): MaybePromise<Result> {
  return isPending(value) ? later(value, next, extra as Extra) : next(value, extra as Extra);
}

/** Apart from `after`, so that only a value that is pending pays for the closure. */
function later<T, Result, Extra>(
  value: PromiseLike<T>,
  next: (value: T, extra: Extra) => MaybePromise<Result>,
  extra: Extra,
): Promise<Result> {
  return Promise.resolve(value).then((settled) => next(settled, extra));
}

export function ignore(): void {}

/** Puts work off until a request needs it, so that a cold start pays only for the route that it serves. */
export function once<T>(make: () => T): () => T {
  let made: [T] | undefined;
  return () => (made ??= [make()])[0];
}
