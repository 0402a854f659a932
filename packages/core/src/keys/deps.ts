import type { AbstractClass, Dependency, Modifier, Token } from "./key.js";

/** A list of dependencies. The empty tuple makes the compiler infer a tuple rather than an array. */
export type DepsList = readonly Dependency[] | readonly [];

/** Dependencies, or a function that lists them once an import cycle has finished loading. */
export type DepsOption<Deps extends readonly Dependency[] = readonly Dependency[]> = Deps | (() => Deps);

// A string or a symbol says nothing of its value, so it becomes `never`, which fits any parameter.
type ValueOf<D> = D extends string | symbol
  ? never
  : D extends AbstractClass<infer T>
    ? T
    : D extends Modifier<infer T>
      ? unknown extends T
        ? never
        : T
      : D extends Token<infer T>
        ? T
        : never;

/** The values that a tuple of dependencies resolves to. A list of unknown length fits any parameters. */
export type Resolved<Deps extends readonly Dependency[]> = {
  -readonly [I in keyof Deps]: number extends Deps["length"] ? never : ValueOf<Deps[I]>;
};

type ParamAt<Params extends unknown[], I> = I extends keyof Params ? Params[I] : Params[number];

// An object type written in place, since the compiler prints that in full, and would print a named type by its name.
type Misfits<Values extends unknown[], Params extends unknown[]> = {
  [I in keyof Values]: [Values[I]] extends [ParamAt<Params, I>]
    ? never
    : {
        error: `deps[${I & string}] is not the type that the constructor takes at that position`;
        given: Values[I];
        expected: ParamAt<Params, I>;
      };
}[number];

type Complaint<Values extends unknown[], Params extends unknown[]> = Values["length"] extends Params["length"]
  ? [Misfits<Values, Params>] extends [never]
    ? "deps lists fewer dependencies than the constructor takes"
    : Misfits<Values, Params>
  : keyof Values extends keyof Params
    ? "deps lists fewer dependencies than the constructor takes"
    : "deps lists more dependencies than the constructor takes";

/**
 * `unknown` when the dependencies fit the constructor, otherwise a complaint for the compiler to quote. A list of
 * unknown length, which is what leaving `deps` out gives, is not checked: the class may inherit its dependencies.
 */
export type Fits<Deps extends readonly Dependency[], Target> = number extends Deps["length"]
  ? unknown
  : Target extends abstract new (...args: infer Params) => unknown
    ? Resolved<Deps> extends Params
      ? unknown
      : Complaint<Resolved<Deps>, Params>
    : never;
