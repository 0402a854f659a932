import type { Container } from "@di-http/core";
import type { BodyParser, Settings } from "../pipeline/settings.js";
import { mediaTypeOf } from "../protocol/media-type.js";
import type { BodySerializer, Serializer } from "../protocol/serializer.js";
import { DEFAULT_LIMITS, type Limits } from "../request/limits.js";
import type { Authenticator } from "../route/authenticator.js";
import type { Catcher } from "../route/error-handler.js";
import type { AppMiddleware } from "../route/middleware.js";
import type { Contents } from "./module.js";
import type { RouteSources } from "./route-table.js";

export interface AppOptions extends RouteSources, Contents {
  /** Defaults to the container named by a controller's decorator, or else to `useContainer()`. An app with `modules` or `providers` works on a fork of it. */
  container?: Container;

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
  /** In milliseconds: a request that has no answer by then gets a 503. None by default. */
  timeout?: number;
}

function byMediaType<T>(entries: Readonly<Record<string, T>> = {}): Map<string, T> {
  return new Map(Object.entries(entries).map(([type, value]) => [mediaTypeOf(type), value]));
}

/** The options that the pipeline reads, with their defaults. */
export function settingsOf(options: AppOptions, container: Container): Settings {
  const limits = { ...DEFAULT_LIMITS };
  for (const [name, limit] of Object.entries(options.limits ?? {}) as [keyof Limits, number | undefined][])
    limits[name] = limit ?? DEFAULT_LIMITS[name];
  return {
    container,
    prefix: options.prefix,
    middleware: options.middleware ?? [],
    errorHandlers: options.errorHandlers ?? [],
    auth: options.auth,
    get serializer() {
      return options.serializer;
    },
    parsers: byMediaType(options.parsers),
    serializers: byMediaType(options.serializers),
    limits,
    timeout: options.timeout,
    runHooks: [],
  };
}
