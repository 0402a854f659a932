import type { Resolved } from "@di-http/core";
import { checkOptions } from "@di-http/core/internal";
import type { Principal } from "../define/principal.js";
import type { TakesTokens, Undecided } from "../pipeline/authenticate.js";
import { exchangeOf } from "../pipeline/exchange.js";
import { ResponseStatusError } from "../protocol/errors.js";
import type { HttpRequest } from "../request/http-request.js";
import type { Authenticator } from "../route/authenticator.js";
import { after, type MaybePromise } from "../maybe-promise.js";
import { admit, credentialsOf, withDeps, type Keys, type Verdict } from "./credentials.js";
import { algorithmsFor, hasKeysToImport, rulesOf, type JwtRules } from "./jwt-rules.js";
import type { Outcome, Verifier } from "./jwt-verify.js";
import { oneOf, settingsOf, type Setting } from "./settings.js";

/** The payload of a verified token. */
export interface JwtClaims {
  readonly sub?: string;
  readonly iss?: string;
  readonly aud?: string | readonly string[];
  readonly exp?: number;
  readonly iat?: number;
  readonly [claim: string]: unknown;
}

/** Options of `bearerJwt`. Give one of `secret`, `publicKey` and `jwks`. */
export interface BearerJwtOptions<Deps extends Keys = []> {
  /** A shared secret, for the HS algorithms. */
  secret?: Setting<string | Uint8Array>;
  /** One public key: a PEM, a JWK or a `CryptoKey`. */
  publicKey?: Setting<string | object>;
  /**
   * The URL of a key set, which is fetched and cached; the set itself; or one that jose has made. A remote set of jose's
   * gets the same pauses after a failed fetch, but keeps its own rule for an unknown `kid`.
   */
  jwks?: Setting<string | URL | { readonly keys: readonly object[] } | ((header: never, token: never) => unknown)>;
  /** By default the HS algorithms for a secret, and RS, PS, ES and EdDSA for public keys. */
  algorithms?: readonly string[];
  /** What `iss` must be. */
  issuer?: Setting<string | readonly string[]>;
  /** What `aud` must include. */
  audience?: Setting<string | readonly string[]>;
  /** Claims that a token must have, such as `exp`. */
  requiredClaims?: readonly string[];
  /** Seconds by which `exp` and `nbf` may be off. */
  clockTolerance?: number;
  /** The word before the token in `Authorization`. `Bearer` by default. */
  scheme?: string;
  /** The claim that holds the roles, or a dotted path to it. `roles` by default. */
  rolesClaim?: string;
  /** Makes the principal, in place of the claims with `id` and `roles`. Giving nothing refuses the token. */
  principal?: (claims: JwtClaims, request: HttpRequest, ...deps: Resolved<Deps>) => MaybePromise<Verdict>;
  /** Resolved for each request, and passed to `principal` after it. */
  deps?: Deps;
}

/** Gives the function that turns claims into the default principal. It adds to the object that it is given. */
function principalMaker(rolesClaim: string): (claims: Record<string, unknown>) => Principal {
  const path = rolesClaim.split(".");
  // OAuth's scopes are a list with spaces between. Any other text is one role.
  const isScope = rolesClaim === "scope" || rolesClaim === "scp";
  return (claims) => {
    const held = claims[rolesClaim] ?? path.reduce<unknown>((value, key) => (value as JwtClaims)?.[key], claims);
    const roles: unknown[] = Array.isArray(held)
      ? held
      : isScope && typeof held === "string"
        ? held.split(" ")
        : [held];
    const id = claims.sub ?? claims.id;
    claims.id = typeof id === "string" || typeof id === "number" ? `${id}` : undefined;
    claims.roles = roles.filter((role) => typeof role === "string");
    return claims;
  };
}

interface Checker {
  readonly rules: JwtRules;
  /** The verifier is kept, not its promise: on Workers, one request must not wait on another's. */
  verify?: Verifier;
}

async function load(checker: Checker): Promise<Verifier> {
  const created = await (await import("./jwt-verify.js")).createVerifier(checker.rules);
  return (checker.verify ??= created);
}

function verify(checker: Checker, token: string): MaybePromise<Outcome> {
  return checker.verify ? checker.verify(token) : load(checker).then((loaded) => loaded(token));
}

/** While a key set is left alone, every request meets the same error, which is logged once. */
const reported = new WeakSet<Error>();

/** Not a 401, which would have clients throw away tokens that are good. */
function unavailable(outage: Error, request: HttpRequest): Undecided {
  if (!reported.has(outage)) exchangeOf(request).report(outage);
  reported.add(outage);
  const error = new ResponseStatusError(503, "The keys that verify tokens are out of reach. Try again shortly.");
  return Object.assign(error, { undecided: true } as const);
}

function securitySchemeOf(scheme: string): Record<string, string> {
  if (scheme.toLowerCase() === "bearer") return { type: "http", scheme: "bearer", bearerFormat: "JWT" };
  // OpenAPI's `http` type is for registered schemes only.
  return { type: "apiKey", in: "header", name: "Authorization", description: `A JWT, sent as \`${scheme} <token>\`.` };
}

/**
 * Authenticates by a signed JWT in the `Authorization` header.
 *
 * @example
 * bearerJwt({ jwks: "https://login.example.com/.well-known/jwks.json", audience: "todos" })
 */
export function bearerJwt<const Deps extends Keys = []>(options: BearerJwtOptions<Deps>): Authenticator {
  checkOptions(
    "bearerJwt",
    options ?? {},
    "secret, publicKey, jwks, algorithms, issuer, audience, requiredClaims, clockTolerance, scheme, rolesClaim, principal, deps",
  );
  const kind = oneOf("bearerJwt", options, ["secret", "publicKey", "jwks"]);
  const { issuer, audience, scheme = "Bearer", rolesClaim = "roles", clockTolerance = 0, deps = [] } = options;
  if (!/^[\w-]+$/.test(scheme)) throw new TypeError(`bearerJwt's scheme must be one word, such as "Bearer".`);
  if (!(Number.isFinite(clockTolerance) && clockTolerance >= 0)) {
    throw new TypeError("bearerJwt's clockTolerance must be a number of seconds.");
  }
  const principal = options.principal && withDeps(options.principal, deps);
  const defaultPrincipal = principalMaker(rolesClaim);
  const word = scheme.toLowerCase();
  const fixed = {
    kind,
    algorithms: algorithmsFor(kind, options.algorithms),
    requiredClaims: [options.requiredClaims ?? []].flat(),
    clockTolerance,
  };
  const settings = settingsOf(
    "bearerJwt",
    { [kind]: options[kind], issuer, audience },
    (values): Checker => ({ rules: rulesOf(fixed, values) }),
    kind === "secret" ? undefined : (checker) => hasKeysToImport(checker.rules) && load(checker),
  );

  function toPrincipal(outcome: Outcome, request: HttpRequest): MaybePromise<object> {
    if ("outage" in outcome) throw unavailable(outcome.outage, request);
    if ("refusal" in outcome) {
      const headers = { "WWW-Authenticate": `${scheme} error="invalid_token"` };
      throw new ResponseStatusError(401, outcome.refusal, { headers });
    }
    const { claims } = outcome;
    if (!principal) return defaultPrincipal(claims);
    return after(principal(request, claims), (verdict) =>
      admit(verdict, defaultPrincipal({ ...claims }), "The token is not accepted."),
    );
  }

  const authenticator: Authenticator & TakesTokens = {
    challenge: scheme,
    tokenScheme: scheme,
    securityScheme: securitySchemeOf(scheme),
    deps: [...settings.deps, ...deps],
    authenticate(request) {
      const token = credentialsOf(request, word);
      if (token === undefined) return undefined;
      return after(after(settings.read(request), verify, token), toPrincipal, request);
    },
  };
  return authenticator;
}
