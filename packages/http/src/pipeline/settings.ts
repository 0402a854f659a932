import type { Container } from "@di-http/core";
import type { BodySerializer, Serializer } from "../protocol/serializer.js";
import type { HttpRequest } from "../request/http-request.js";
import type { Limits } from "../request/limits.js";
import type { Authenticator } from "../route/authenticator.js";
import type { Catcher } from "../route/error-handler.js";
import type { AppMiddleware } from "../route/middleware.js";
import type { Run } from "../route/run.js";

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

/** What the pipeline knows of an app. */
export interface Settings {
  readonly container: Container;
  readonly prefix: string | undefined;
  readonly middleware: readonly AppMiddleware[];
  readonly errorHandlers: readonly Catcher[];
  readonly auth: readonly Authenticator[] | undefined;
  /** Read it for each request: under Sapling it may change. */
  readonly serializer: Serializer | undefined;
  /** By media type. */
  readonly parsers: ReadonlyMap<string, BodyParser>;
  readonly serializers: ReadonlyMap<string, BodySerializer>;
  readonly limits: Limits;
  /** In milliseconds, for the routes that have none of their own. */
  readonly timeout: number | undefined;
  /** The modules' `onRun` hooks. The list grows as modules are set up. */
  readonly runHooks: readonly ((run: Run, next: () => void) => void)[];
}
