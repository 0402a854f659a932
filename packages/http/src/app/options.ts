import type { Class, Container, Key } from "@di-http/core";
import type { RouteDefinition } from "../define/definition.js";
import type { Authenticator } from "../pipeline/authenticate.js";
import type { AppMiddleware } from "../pipeline/middleware.js";
import type { Catcher } from "../pipeline/recover.js";
import type { HttpRequest } from "../request/http-request.js";
import type { LazyControllers } from "./lazy.js";

/** Routes, the container behind them, and their life cycle. Hand it to an adapter to serve it. */
export interface App extends AsyncDisposable {
  /** Every route, with its full path. Lazy controllers join once they have loaded. */
  readonly routes: readonly RouteDefinition[];
  readonly container: Container;
  /** Checks the routes and their wiring, then builds the singletons they reach. Adapters call it for you. */
  start(): Promise<void>;
  /** Disposes the container's singletons, but for those that another started app still uses. */
  dispose(): Promise<void>;
}

/** The empty tuple has a literal inferred as a tuple, which spares the compiler comparing each pair of its classes. */
type List<T> = readonly [] | readonly T[];

export interface AppOptions {
  controllers?: List<Class<object> | LazyControllers> | ReadonlySet<Class<object>>;
  /** Routes made by `route()`, and lists of them such as `health()` and `docs()` give. */
  routes?: readonly (RouteDefinition | readonly RouteDefinition[])[];
  /** Defaults to the container named by a controller's decorator, or else to `useContainer()`. */
  container?: Container;
  /** Put before every route's path. */
  prefix?: string;
  /** The versions that `@Version` ranges choose from: `["1", "2"]`, or path segments with their versions. */
  versions?: readonly (string | number)[] | Readonly<Record<string, string>>;
  middleware?: readonly AppMiddleware[];
  errorHandlers?: readonly Catcher[];
  /** Tried in order. Once set, every route needs a principal unless it is public. */
  auth?: readonly Authenticator[];
  /** Replaces `JSON` in both directions; superjson fits. */
  serializer?: Serializer;
  /** Readers for further request media types. */
  parsers?: Readonly<Record<string, BodyParser>>;
  /** Writers for further response media types. */
  serializers?: Readonly<Record<string, BodySerializer>>;
  limits?: Partial<Limits>;
}

export interface Serializer {
  stringify(value: unknown): string;
  parse(text: string): unknown;
}

/** Turns a body, already inflated and within its limit, into a value. What it throws becomes a 400. */
export type BodyParser = (
  bytes: Uint8Array,
  details: {
    /** The body, decoded by its byte-order mark or declared charset. */
    text: () => string;
    /** The whole `Content-Type` header. */
    type: string;
    request: HttpRequest;
  },
) => unknown;

/** Turns a handler's result into a body. Declare `value` as the type that your routes return. */
export type BodySerializer = (value: never) => string | Uint8Array;

export interface Limits {
  /** Bytes in a body, before and after inflating. 1 MiB. */
  body: number;
  /** Bytes in a multipart body. 10 MiB. */
  multipart: number;
  /** Parts in a multipart body. 100. */
  parts: number;
  /** Levels of nesting in JSON. 128. */
  depth: number;
  /** Keys in a query or a form. 1,000. */
  keys: number;
  /** Validation issues reported in one answer. 100. */
  issues: number;
}

export const DEFAULT_LIMITS: Limits = {
  body: 1048576,
  multipart: 10485760,
  parts: 100,
  depth: 128,
  keys: 1000,
  issues: 100,
};

/** A function or object in an app's options that resolves keys itself lists them here, so that starting checks them. */
export interface Needs {
  readonly deps?: readonly Key<unknown>[];
}
