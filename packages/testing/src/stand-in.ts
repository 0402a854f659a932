import type { Key } from "@di-http/core";

type Method = (...args: never[]) => unknown;

/** A stand-in for a `T`, whose methods are each also a `Mock`. A function is one itself. */
export type Mocked<T, Mock> = unknown extends T
  ? Mock & Record<string, Mock>
  : T extends Method
    ? T & Mock
    : T & { [Name in keyof T]: NonNullable<T[Name]> extends Method ? Mock : unknown };

/** What `await`, matchers and printers ask of any value. An answer would have them take it for a promise or the like. */
const PROBES = /^(then|toJSON|asymmetricMatch|nodeType|\$\$typeof|@@.*)$/;

/** What Vitest, Jest and `node:test` put on a mock function. */
const MOCK_MEMBERS = /^(mock([A-Z].*)?|_isMockFunction|getMock[A-Z].*|withImplementation)$/;

/**
 * An object whose methods `mock` makes as they are touched. What is assigned to it is kept. Nothing tells whether a
 * token is for an object or a function, so a token's stand-in can also be called.
 */
export function standInFor(key: Key, mock: () => object): object {
  const isClass = typeof key === "function";
  let itself: object | undefined;
  const asFunction = (): object => (itself ??= mock());
  const isOfMock = (name: string | symbol): boolean => !isClass && typeof name === "string" && MOCK_MEMBERS.test(name);

  const target: object = isClass ? Object.create(key.prototype as object) : () => {};
  // A function's own `name` and `length` would hide methods of those names.
  for (const name of ["name", "length"]) Reflect.deleteProperty(target, name);

  return new Proxy(target, {
    get(_, name) {
      if (Object.hasOwn(target, name)) return Reflect.get(target, name) as unknown;
      if (typeof name === "symbol" || PROBES.test(name)) return undefined;
      if (isOfMock(name)) return Reflect.get(asFunction(), name) as unknown;
      if (name in Object.prototype) return Reflect.get(target, name) as unknown;
      const method = mock();
      assign(target, name, method);
      return method;
    },
    has: (_, name) => Reflect.has(isOfMock(name) ? asFunction() : target, name),
    set: (_, name, value) => assign(target, name, value),
    apply: (_, self, args) => Reflect.apply(asFunction() as Method, self, args) as unknown,
  });
}

/** Defines rather than sets, so that no accessor of the real class runs. */
function assign(target: object, name: string | symbol, value: unknown): boolean {
  return Reflect.defineProperty(target, name, { value, configurable: true, enumerable: true, writable: true });
}
