import type { Class } from "@di-http/core";
import type { HttpRequest, Caller } from "../request/http-request.js";
import type { MaybePromise } from "../maybe-promise.js";
import type { Needs } from "./needs.js";

/** What a client and the OpenAPI document are told about a way to authenticate. A class declares these as static fields. */
export interface AuthDescription {
  /** For `WWW-Authenticate`; `Bearer` by default. */
  readonly challenge?: string;
  /** An OpenAPI security scheme object. */
  readonly securityScheme?: Readonly<Record<string, unknown>>;
}

interface Authenticates {
  /** Gives the principal; nothing when the request has no such credentials; or throws a 401 that says what is wrong with them. */
  authenticate(request: HttpRequest): MaybePromise<Caller | object | null | undefined | false>;
}

export type Authenticator = (Authenticates["authenticate"] | Authenticates | Class<Authenticates>) &
  AuthDescription &
  Needs;
