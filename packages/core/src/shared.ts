/** State that every loaded copy of the package sees. The first copy to ask supplies it. */
export function shared<State extends object>(name: string, initial: State): State {
  return ((globalThis as Record<symbol, State>)[Symbol.for(`di-http.core.${name}`)] ??= initial);
}

/**
 * Makes `instanceof` accept instances of the class that another installed copy has given the same name. Call it from
 * a static block. A subclass that does not call it is tested in the ordinary way.
 */
export function sameAcrossCopies(Class: { prototype: object }, name: string): void {
  const brand = Symbol.for(`di-http.${name}`);
  Object.defineProperty(Class.prototype, brand, { value: true });
  Object.defineProperty(Class, Symbol.hasInstance, {
    value(this: { prototype: object }, value: object): boolean {
      return this === Class ? brand in Object(value) : Object.prototype.isPrototypeOf.call(this.prototype, value);
    },
  });
}

/** A token, or another key, that is the same in every loaded copy of the package that makes it. */
export function sharedToken<Shared extends object>(name: string, create: () => Shared): Shared {
  return ((globalThis as Record<symbol, Shared>)[Symbol.for(`di-http.${name}`)] ??= create());
}
