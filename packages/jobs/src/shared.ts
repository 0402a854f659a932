/** A value that every installed copy of this package shares, so that they agree on their tokens. */
export function shared<T>(name: string, create: () => T): T {
  return ((globalThis as Record<symbol, unknown>)[Symbol.for(`di-http.${name}`)] ??= create()) as T;
}
