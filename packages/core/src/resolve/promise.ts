/**
 * True for a native promise of any realm. Having `then` is not enough: query builders and some routers have one,
 * and awaiting those runs the query or never ends.
 */
export function isPromise(value: unknown): value is Promise<unknown> {
  return (value as Promise<unknown> | undefined)?.[Symbol.toStringTag] === "Promise";
}
