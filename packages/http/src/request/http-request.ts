import type { OutputOf, Schema } from "@di-http/schema/internal";

/** Who is calling. It has the fields of the public `Principal`, which is declared with the decorator of that name. */
export interface Caller {}

/**
 * Where an app declares the type of its principal, once.
 *
 * @example
 * declare module "@di-http/http" { interface Register { principal: User } }
 */
export interface Register {}

/** Routes are protected unless they say otherwise, so a declared principal is taken to be there. */
type DeclaredCaller = Register extends { principal: infer Declared } ? Declared : Caller | undefined;

/** What each part of a request holds when no schema has shaped it. */
export interface RawParts {
  params: Record<string, string>;
  query: Record<string, string | string[] | undefined>;
  headers: Record<string, string | undefined>;
  cookies: Record<string, string | undefined>;
  body: unknown;
  principal: DeclaredCaller;
}

/** A schema, or a plain type, for each part of the request that a handler reads. */
export type RequestParts = { [Name in keyof RawParts]?: unknown };

type Given<T> = T extends Schema ? OutputOf<T> : T;
type Part<Parts, Name extends keyof RawParts> = Name extends keyof Parts ? Given<Parts[Name]> : RawParts[Name];

/**
 * A handler's first argument: the part of Express's request that every runtime can give.
 *
 * @example
 * create({ body }: HttpRequest<{ body: typeof NewTodo }>) {}
 */
export interface HttpRequest<Parts extends RequestParts = {}> {
  readonly method: string;
  /** As it was sent: not decoded, and without the query. */
  readonly path: string;
  params: Part<Parts, "params">;
  query: Part<Parts, "query">;
  /** Keys are lower-case. */
  headers: Part<Parts, "headers"> & RawParts["headers"];
  /** Set on routes with `@RequestCookie`. */
  cookies: Part<Parts, "cookies"> & RawParts["cookies"];
  body: Part<Parts, "body">;
  /** Who is calling, once the app has `auth`. */
  principal: Part<Parts, "principal">;
}

/**
 * The request of a `@Public()` route, whose principal may be missing. It takes parts, or a contract's request.
 *
 * @example
 * read({ principal }: PublicRequest<Requests<typeof TodoApi>["read"]>) {}
 */
export type PublicRequest<Parts extends RequestParts = {}> = HttpRequest<
  Omit<Parts, "principal"> & { principal: Part<Parts, "principal"> | undefined }
>;
