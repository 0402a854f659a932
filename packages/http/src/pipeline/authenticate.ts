import { asStatusError, ResponseStatusError } from "../protocol/errors.js";
import type { Caller } from "../request/http-request.js";
import type { Authenticator } from "../route/authenticator.js";
import type { RouteDefinition } from "../route/definition.js";
import { after, isPending, type MaybePromise } from "../maybe-promise.js";
import { callable } from "./callable.js";
import type { Exchange } from "./exchange.js";
import type { Roots, Step } from "./step.js";

/** What di-http's own authenticators add. */
export interface TakesTokens {
  /** The word before a bearer token, which need not be `Bearer`. */
  readonly tokenScheme?: string;
}

/** An authenticator could neither admit nor refuse. This is the answer unless a later one admits. */
export interface Undecided extends ResponseStatusError {
  readonly undecided?: true;
}

interface Authenticated extends Exchange {
  /** The authenticator that gave the principal. */
  admittedBy?: Authenticator;
}

/** A 403. A caller whom a bearer token admitted is told so in the words of RFC 6750. */
export function forbidden(exchange: Authenticated, message: string): ResponseStatusError {
  const { challenge = "Bearer", tokenScheme }: Partial<Authenticator & TakesTokens> = exchange.admittedBy ?? {};
  const isBearer = exchange.admittedBy && [challenge, exchange.header("authorization") ?? ""].every(startsWithBearer);
  const scheme = tokenScheme ?? (isBearer && "Bearer");
  const headers = scheme ? { "WWW-Authenticate": `${scheme} error="insufficient_scope"` } : {};
  return new ResponseStatusError(403, message, { headers });
}

const startsWithBearer = (text: string): boolean => /^bearer( |$)/i.test(text);

/** Which failure to answer with if nobody admits: the first refusal, unless one could not decide. Others are thrown. */
function failureToKeep(failure: Undecided | undefined, error: unknown): Undecided {
  const known: Undecided | undefined = asStatusError(error);
  if (known?.undecided) return known;
  if (known?.status !== 401) throw error;
  return failure ?? known;
}

/** Finds the principal, and lets the request reach `next` only if the route admits that caller. */
export function withAuthentication(
  route: RouteDefinition,
  auth: readonly Authenticator[] | undefined,
  next: Step,
  roots: Roots,
): Step {
  const { roles, outerRoles = [] } = route;
  if (!auth) {
    if (roles) throw new Error(`It ${roles.length ? "has @Roles" : "needs a principal"}, but the app has no auth.`);
    return next;
  }
  const required = [...outerRoles, roles ?? []].filter((anyOf) => anyOf.length);
  const attempts = auth.map((authenticator) => callable(authenticator, "authenticate", roots));

  function admit(exchange: Authenticated, principal: Caller, at: number): void {
    exchange.request.principal = principal;
    exchange.admittedBy = auth![at];
    for (const anyOf of required) {
      // Flattened, so that a lone role given as text is compared whole.
      if (![principal.roles].flat().some((role) => anyOf.includes(role!)))
        throw forbidden(exchange, `This route needs the role ${anyOf.join(" or ")}.`);
    }
  }

  function admitNobody(exchange: Exchange, failure: Undecided | undefined): void {
    exchange.request.principal = undefined;
    if (failure?.undecided) throw failure;
    if (route.public) return;
    const challenges = [...new Set(auth!.map(({ challenge = "Bearer" }) => challenge))].join(", ") || "Bearer";
    const headers = { "WWW-Authenticate": challenges, ...failure?.headers };
    throw new ResponseStatusError(401, failure?.message ?? "This route needs credentials.", {
      headers,
      cause: failure,
    });
  }

  function tryFrom(at: number, exchange: Exchange, failure?: Undecided): MaybePromise<void> {
    const attempt = attempts[at];
    if (!attempt) return admitNobody(exchange, failure);
    const accept = (principal: unknown): MaybePromise<void> =>
      principal ? admit(exchange, principal as Caller, at) : tryFrom(at + 1, exchange, failure);
    const skip = (error: unknown): MaybePromise<void> => tryFrom(at + 1, exchange, failureToKeep(failure, error));
    let found: unknown;
    try {
      found = attempt(exchange, exchange.request);
    } catch (error) {
      return skip(error);
    }
    return isPending(found) ? Promise.resolve(found).then(accept, skip) : accept(found);
  }

  const proceed = (_: void, exchange: Exchange): unknown => next(exchange);
  return (exchange) => after(tryFrom(0, exchange), proceed, exchange);
}
