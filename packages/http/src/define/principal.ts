import { warnOfExtra } from "@di-http/core/internal";
import { parameter, type ParameterAnnotation } from "./parameters.js";

/** Who is calling, as an authenticator describes them. For a type of your own, write `HttpRequest<{ principal: User }>`. */
export interface Principal {
  readonly id?: string;
  /** What `@Roles` is checked against. */
  readonly roles?: readonly string[];
  readonly [claim: string]: unknown;
}

// So that a field which a user merges into `Principal` shows on `request.principal` too.
declare module "../request/http-request.js" {
  interface Caller extends Principal {}
}

/** Passes the principal as this argument. */
export function Principal(...none: []): ParameterAnnotation {
  warnOfExtra("@Principal", none, " Write @Principal().");
  return parameter("principal");
}
