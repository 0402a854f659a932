/** Compile-time checks that a handler agrees with its schemas. A failed one shows up as a sentence in the error. */
import type { RawParts } from "../request/http-request.js";
import type { ResponseEntityBuilder } from "../response/entity.js";

type Method = (...args: never[]) => unknown;
type InputPart = Exclude<keyof RawParts, "principal">;

/** Headers and cookies keep the fields that their schema does not name. */
type Delivered<Part extends InputPart, Output> = Part extends "headers" | "cookies" ? Output & RawParts[Part] : Output;

/** Tells a part that the handler left as `HttpRequest` types it from one that it typed itself. */
type IsRaw<Part extends InputPart, Declared> = string extends keyof Declared
  ? [Declared, RawParts[Part]] extends [RawParts[Part], Declared]
    ? true
    : false
  : false;

type InputAgreement<Request, Part extends InputPart, Output> = Request extends { originalUrl: string }
  ? unknown
  : Part extends keyof Request
    ? [Delivered<Part, Output>] extends [Request[Part]]
      ? unknown
      : IsRaw<Part, Request[Part]> extends true
        ? unknown
        : { [Message in `The handler's ${Part} type disagrees with its schema, which gives`]: Output }
    : unknown;

export type InputCheck<F extends Method, Part extends InputPart, Output> = InputAgreement<
  Parameters<F>[0],
  Part,
  Output
>;

/** `return { state: "open" }` is inferred as a string, and a readonly array is as good as any: the schema checks the rest. */
export type Widened<T> = T extends string
  ? string
  : T extends number
    ? number
    : T extends boolean
      ? boolean
      : T extends Date | Method
        ? T
        : T extends readonly (infer Item)[]
          ? readonly Widened<Item>[]
          : { [Key in keyof T]: Widened<T[Key]> };

/** Results that carry their own status or bytes. */
export type Prepared =
  | ResponseEntityBuilder
  | URL
  | { arrayBuffer: Method }
  | { getReader: Method }
  | AsyncIterable<unknown>;

type Items<List> = List extends readonly (infer Item)[] ? Item : never;
type Structures<T> = Exclude<Extract<T, object>, Date | Method | readonly unknown[]>;
type Below<Path extends string, Key extends string> = Path extends "" ? Key : `${Path}.${Key}`;
type OrElse<Found, Fallback> = [Found] extends [never] ? Fallback : Found;

/** The paths at which a value's type departs from the expected one. `Depth` ends the search in a recursive type. */
type Misfits<Given, Expected, Path extends string, Depth extends 0[]> = Given extends Expected
  ? never
  : Depth["length"] extends 6
    ? Path
    : Given extends readonly (infer Item)[]
      ? [Items<Expected>] extends [never]
        ? Path
        : OrElse<Misfits<Item, Items<Expected>, `${Path}[]`, [...Depth, 0]>, Path>
      : [Structures<Given>] extends [never]
        ? Path
        : [Structures<Expected>] extends [never]
          ? Path
          : OrElse<MisfitFields<Given, Structures<Expected>, Path, [...Depth, 0]>, Path>;

/** Of a union's fields, only those that every member has can be blamed. */
type MisfitFields<Given, Expected, Path extends string, Depth extends 0[]> = {
  [Key in keyof Expected & string]: Key extends keyof Given
    ? Misfits<Given[Key], Expected[Key], Below<Path, Key>, Depth>
    : undefined extends Expected[Key]
      ? never
      : string extends Key
        ? never
        : Below<Path, Key>;
}[keyof Expected & string];

type Phrase<Path> = Path extends "" ? "" : ` at '${Path & string}'`;

/** Such as ` at 'items[].due'`, for each field that misfits. It is worked out only for a result that has failed. */
export type AtFields<Result, Input> = Phrase<OrElse<Misfits<Exclude<Result, Prepared>, Widened<Input>, "", []>, "">>;

export type FitsOutput<Result, Input> = unknown extends Result | Input
  ? true
  : [Exclude<Result, Prepared>] extends [Widened<Input> | (undefined extends Input ? void : never)]
    ? true
    : false;

type OutputAgreement<Result, Input> =
  FitsOutput<Result, Input> extends true
    ? unknown
    : {
        [
          Message in `The handler's result disagrees with its response schema${AtFields<Result, Input>}, which takes`
        ]: Input;
      };

/** A method that takes Express's response may answer through it, so its result says nothing. */
type ResultOf<F extends Method> = Parameters<F>[1] extends { locals: object } ? unknown : Awaited<ReturnType<F>>;

export type OutputCheck<F extends Method, Input, Status extends number = 200> = `${Status}` extends `2${string}`
  ? OutputAgreement<ResultOf<F>, Input>
  : unknown;

/** Fits a method whose request type agrees with the schema, in either dialect. */
export interface InputDecorator<Part extends InputPart, Output> {
  <F extends Method>(method: F & InputCheck<F, Part, Output>, context: ClassMethodDecoratorContext): void;
  <F extends Method>(
    prototype: object,
    name: string | symbol,
    descriptor: TypedPropertyDescriptor<F> & InputCheck<F, Part, Output>,
  ): void;
}

/** Fits a method whose result agrees with the schema, in either dialect. */
export interface OutputDecorator<Input, Status extends number> {
  <F extends Method>(method: F & OutputCheck<F, Input, Status>, context: ClassMethodDecoratorContext): void;
  <F extends Method>(
    prototype: object,
    name: string | symbol,
    descriptor: TypedPropertyDescriptor<F> & OutputCheck<F, Input, Status>,
  ): void;
}
