/** The types of a client, which are all worked out from its contract. */
import type { InputOf, OutputOf } from "@di-http/schema/internal";
import type { Contract, Endpoint } from "../contract.js";
import type { ProblemError } from "../problem.js";

/** What a call resolves to: `data` for a success, or else `error`. */
export type ClientResult<Data = unknown, Problem = ProblemError> =
  | { readonly data: Data; readonly error: undefined; readonly response: Response }
  | { readonly data: undefined; readonly error: Problem; readonly response: Response };

export interface ReceivedEvent<Data = unknown> {
  data: Data;
  event?: string;
  id?: string;
}

type Text = string | number | bigint | boolean | Date;

/** A part of a call, which may be left out if nothing in it is required. */
type Part<Name extends string, Value, Nothing> = Nothing extends Value
  ? { readonly [Key in Name]?: Value }
  : { readonly [Key in Name]: Value };

/** The parameters of a path with no schema. Those that are whole segments are known by name. */
type PathParams<Path> = Path extends `${string}${"{" | "*" | "." | "-" | '"' | "\\"}${string}`
  ? { readonly params?: Readonly<Record<string, Text | readonly Text[] | undefined>> }
  : Path extends `${string}:${string}`
    ? { readonly params: Readonly<Record<NamesIn<`${Path}/`>, Text>> }
    : unknown;

type NamesIn<Path> = Path extends `${string}:${infer Name}/${infer Rest}` ? Name | NamesIn<Rest> : never;

type OtherHeaders = { readonly [name: string]: unknown };

/** A parameter that is text to a handler, and has a style, may be given as the list or the object that the text spells. */
type Joinable<Values, Styles> = [Styles] extends [never]
  ? Values
  : { [Name in keyof Values]: Values[Name] | Unjoined<Values[Name], Styles[Name & keyof Styles]> };

type Unjoined<Value, Style> = [Style] extends [never]
  ? never
  : string extends Value
    ? Style extends { style: string } | { contentType: string }
      ? Text | object
      : never
    : never;

// Asking `keyof` and then indexing is quicker to check than `infer` (the `contract-types` benchmark).
type Input<E extends Endpoint, Name extends "params" | "query" | "headers" | "body"> = InputOf<NonNullable<E[Name]>>;
type Given<E extends Endpoint, Name extends "params" | "query" | "headers"> = "encoding" extends keyof E
  ? Joinable<Input<E, Name>, E["encoding"][Name & keyof E["encoding"]]>
  : Input<E, Name>;
type Output<E extends Endpoint> = "response" extends keyof E ? OutputOf<NonNullable<E["response"]>> : unknown;

interface Abortable {
  readonly signal?: AbortSignal;
}

interface AnyHeaders {
  readonly headers?: Readonly<Record<string, Text | undefined>>;
}

type Call<E extends Endpoint, Prefix extends string> = Abortable &
  ("params" extends keyof E
    ? Part<"params", Given<E, "params">, {}>
    : PathParams<`${Prefix}/${"path" extends keyof E ? E["path"] : ""}`>) &
  ("query" extends keyof E ? Part<"query", Given<E, "query">, {}> : unknown) &
  ("headers" extends keyof E ? Part<"headers", Given<E, "headers"> & OtherHeaders, {}> : AnyHeaders) &
  ("body" extends keyof E ? Part<"body", Input<E, "body">, undefined> : unknown);

type Produced<Type, Data> = Type extends `text/event-stream${string}`
  ? AsyncIterable<ReceivedEvent<Data>>
  : Type extends `${string}${"/" | "+"}json${"" | `;${string}`}`
    ? Data
    : [Data] extends [string | Blob | Uint8Array | undefined]
      ? Data
      : ReadableStream<Uint8Array>;

type DataOf<E extends Endpoint> = E extends { produces: string }
  ? Produced<E["produces"], Output<E>>
  : E extends { status: 204 }
    ? undefined
    : Output<E>;

type Declared<Errors> = Errors extends readonly (new (...args: never) => infer Problem)[] ? Problem : never;
type ProblemOf<E extends Endpoint> = "errors" extends keyof E ? ProblemError | Declared<E["errors"]> : ProblemError;

type Method<Argument, Result> = {} extends Argument
  ? (call?: Argument) => Promise<Result>
  : (call: Argument) => Promise<Result>;

type Methods<Endpoints extends Contract["endpoints"], Prefix extends string> = {
  readonly [Name in keyof Endpoints]: Method<
    Call<Endpoints[Name], Prefix>,
    ClientResult<DataOf<Endpoints[Name]>, ProblemOf<Endpoints[Name]>>
  >;
};

/** A function for each endpoint of a contract, or a client for each of several contracts. */
export type Client<Api> = Api extends Contract
  ? Methods<Api["endpoints"], Api["prefix"]>
  : { readonly [Name in keyof Api]: Client<Api[Name]> };
