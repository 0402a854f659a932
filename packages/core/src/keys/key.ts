declare const TYPE: unique symbol;

/** A class that can be constructed. */
export type Class<T = unknown> = new (...args: never[]) => T;

/** A class, abstract or not. */
export type AbstractClass<T = unknown> = abstract new (...args: never[]) => T;

/** A typed key for something that is not a class. Make one with `token`. */
export interface Token<T = unknown> {
  readonly description: string;
  /** Carries the type; absent at run time. */
  readonly [TYPE]?: T;
}

/** What a service is registered and found under. Keys are compared by identity. */
export type Key<T = unknown> = AbstractClass<T> | Token<T> | string | symbol;

/** A key wrapped in `optional`, `all`, `lazy` or `current`. */
export interface Modifier<T = unknown> {
  readonly via: "optional" | "all" | "lazy" | "current";
  /** Carries the type; absent at run time. */
  readonly [TYPE]?: T;
}

/** Anything that can be named in `deps`, injected or resolved. */
export type Dependency<T = unknown> = Key<T> | Modifier<T>;

/**
 * What may be given as the value of a key of type `T`. The compiler takes no interface for an open record, such as a
 * Worker's bindings, so there any object will do that has the fields which the record names.
 */
export type ValueFor<T> = NoInfer<T | NamedFields<T>>;

type NamedFields<T> = string extends keyof T
  ? unknown extends T[string & keyof T]
    ? object & { [Name in keyof T as string extends Name ? never : Name]: T[Name] }
    : never
  : never;

/** How a key reads in a message. Nothing else depends on it, so minified names do no harm. */
export function nameOf(key: Dependency): string {
  if (typeof key !== "function") return (key as Token | undefined)?.description ?? String(key as string);
  return key.name || (Object.getPrototypeOf(key) as Class).name || "(anonymous class)";
}
