/** A value now or later. The pipeline passes these along so that a synchronous route never makes a promise. */
export type Soon<T> = T | PromiseLike<T>;

export function isPending<T>(value: Soon<T>): value is PromiseLike<T> {
  return typeof (value as PromiseLike<T> | undefined)?.then === "function";
}

/** `then`, without the wait when the value is already there. `extra` saves hot callers a closure. */
export function after<T, Result, Extra = undefined>(
  value: Soon<T>,
  next: (value: T, extra: Extra) => Soon<Result>,
  extra?: Extra,
): Soon<Result> {
  return isPending(value)
    ? Promise.resolve(value).then((settled) => next(settled, extra as Extra))
    : next(value, extra as Extra);
}

export function ignore(): void {}
