import type { Class, Key } from "@di-http/core";
import type { Needs } from "../app/options.js";
import type { RouteDefinition } from "../define/definition.js";
import type { Principal } from "../define/principal.js";
import type { HttpRequest } from "../request/http-request.js";
import { isStatusError, ResponseStatusError } from "../response/errors.js";
import { callable } from "./callable.js";
import type { Step } from "./compile.js";
import type { Soon } from "./soon.js";

/** What a client and the OpenAPI document are told about a way to authenticate. A class declares these as static fields. */
export interface AuthDescription {
  /** For `WWW-Authenticate`; `Bearer` by default. */
  readonly challenge?: string;
  /** An OpenAPI security scheme object. */
  readonly securityScheme?: Readonly<Record<string, unknown>>;
}

interface Authenticates {
  /** Gives the principal; nothing when the request has no such credentials; or throws a 401 that says what is wrong with them. */
  authenticate(request: HttpRequest): Soon<Principal | object | null | undefined | false>;
}

export type Authenticator = (Authenticates["authenticate"] | Authenticates | Class<Authenticates>) &
  AuthDescription &
  Needs;

/** The step that finds the principal and admits or refuses it, or nothing for an app without `auth`. */
export function compileAuthentication(
  route: RouteDefinition,
  auth: readonly Authenticator[] | undefined,
  roots: Set<Key<unknown>>,
): Step | undefined {
  const { roles } = route;
  if (!auth) {
    if (roles) throw new Error(`It ${roles.length ? "has @Roles" : "needs a principal"}, but the app has no auth.`);
    return undefined;
  }
  const attempts = auth.map((authenticator) => callable(authenticator, "authenticate", roots));
  const challenges = [...new Set(auth.map(({ challenge = "Bearer" }) => challenge))].join(", ") || "Bearer";

  return async (exchange) => {
    let principal: Principal | undefined;
    let refusal: ResponseStatusError | undefined;
    for (const attempt of attempts) {
      try {
        principal ||= (await attempt(exchange, exchange.request)) as Principal | undefined;
      } catch (error) {
        if (!isStatusError(error) || error.status !== 401) throw error;
        refusal ??= error;
      }
    }
    exchange.request.principal = principal || undefined;

    if (!principal && !route.public) {
      const headers = { "WWW-Authenticate": challenges, ...refusal?.headers };
      throw new ResponseStatusError(401, refusal?.message ?? "This route needs credentials.", {
        headers,
        cause: refusal,
      });
    }
    // Flattened, so that a lone role given as text is compared whole.
    const held: unknown[] = [principal?.roles].flat();
    if (roles?.length && !roles.some((role) => held.includes(role))) {
      throw new ResponseStatusError(403, `This route needs the role ${roles.join(" or ")}.`);
    }
  };
}
