/** Compile-time checks that a controller serves its contract. A failed one shows up as a sentence in the error. */
import type { InputOf, Schema } from "@di-http/schema/internal";
import type { HttpRequest, RequestParts } from "../request/http-request.js";
import type { AtFields, FitsOutput } from "./agreement.js";

interface ServedEndpoint extends RequestParts {
  readonly method: string;
  readonly response?: Schema;
}

type Endpoints = Readonly<Record<string, ServedEndpoint>>;

/** What the server reads of a contract made by `contract()` of `@di-http/contract`. */
export interface ServedContract {
  readonly prefix: string;
  readonly endpoints: Endpoints;
}

type RequestsOf<All extends Endpoints> = { [Name in keyof All]: HttpRequest<All[Name]> };

/**
 * The request of each endpoint of a contract, by name.
 *
 * @example
 * read({ params }: Requests<typeof TodoApi>["read"]) {}
 */
export type Requests<Contract extends ServedContract> = RequestsOf<Contract["endpoints"]>;

type ResultOf<Endpoint extends ServedEndpoint> = "response" extends keyof Endpoint
  ? InputOf<NonNullable<Endpoint["response"]>>
  : unknown;

type Handler<Request, Result> = (request: Request, ...others: never[]) => Result | Promise<Result>;

/** The methods as most controllers write them. One that fits is spared the slower questions below. */
type Handlers<All extends Endpoints> = { [Name in keyof All]: Handler<HttpRequest<All[Name]>, ResultOf<All[Name]>> };

/** Who is calling is the app's business, not the contract's. Express's own request says nothing of its parts. */
type TakesRequest<Parameter, Request> = Parameter extends { originalUrl: string }
  ? true
  : [Omit<Request, "principal">] extends [Omit<Parameter, "principal">]
    ? true
    : false;

type Complaint<Name extends string, Method, Endpoint extends ServedEndpoint> =
  Method extends Handler<HttpRequest<Endpoint>, ResultOf<Endpoint>>
    ? never
    : Method extends (request: infer Parameter, ...others: never) => infer Result
      ? TakesRequest<Parameter, HttpRequest<Endpoint>> extends false
        ? `The argument of the method '${Name}' is not the request that its endpoint gives`
        : FitsOutput<Awaited<Result>, ResultOf<Endpoint>> extends true
          ? never
          : `The result of the method '${Name}' does not fit its endpoint's response${AtFields<Awaited<Result>, ResultOf<Endpoint>>}`
      : `The contract's endpoint '${Name}' needs a public method of that name`;

type Complaints<Instance, All extends Endpoints> = {
  [Name in keyof All & string]: Complaint<Name, Name extends keyof Instance ? Instance[Name] : undefined, All[Name]>;
}[keyof All & string];

/** `unknown` when a class serves every endpoint, otherwise sentences for the compiler to quote. */
export type Serves<Target, Contract extends ServedContract> = Target extends { prototype: infer Instance }
  ? Instance extends Handlers<Contract["endpoints"]>
    ? unknown
    : Complaints<Instance, Contract["endpoints"]> extends infer Found
      ? [Found] extends [never]
        ? unknown
        : { readonly [Sentence in Found & string]: never }
      : never
  : never;
