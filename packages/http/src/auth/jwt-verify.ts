import type { CryptoKey, JWTPayload, JWTVerifyGetKey, JWTVerifyOptions, JWTVerifyResult } from "jose";
import { JOSEError, type JWKSMultipleMatchingKeys, type JWTClaimValidationFailed } from "jose/errors";
import { jwtVerify } from "jose/jwt/verify";
import type { MaybePromise } from "../maybe-promise.js";
import { BAD_SIGNATURE, codeOf, KeySetError, NO_KEY, SEVERAL_KEYS } from "./jwt-key-set.js";
import { keysOf } from "./jwt-keys.js";
import { shortcutFor } from "./jwt-node.js";
import type { JwtRules } from "./jwt-rules.js";

/** A token's claims; or why it is refused; or why nobody can tell, since the keys are out of reach. */
export type Outcome = { claims: JWTPayload } | { refusal: string } | { outage: Error };

export type Verifier = (token: string) => MaybePromise<Outcome>;

type Verified = JWTVerifyResult & { key: unknown };

async function verifyWith(token: string, find: JWTVerifyGetKey, options: JWTVerifyOptions): Promise<Verified> {
  try {
    return await jwtVerify(token, find, options);
  } catch (error) {
    if (codeOf(error) !== SEVERAL_KEYS) throw error;
    // A token that names no key may be signed by any in the set.
    for await (const key of error as JWKSMultipleMatchingKeys) {
      try {
        return await jwtVerify(token, () => key, options);
      } catch (failure) {
        if (codeOf(failure) !== BAD_SIGNATURE) throw failure;
      }
    }
    throw error;
  }
}

/** Our own words, since jose's may quote the token. Nothing for an error that is not the token's fault. */
function refusalOf(error: unknown): string | undefined {
  switch (codeOf(error)) {
    case "ERR_JWT_EXPIRED":
      return "The token has expired.";
    case "ERR_JWT_CLAIM_VALIDATION_FAILED": {
      const { claim, reason } = error as JWTClaimValidationFailed;
      return `The token's "${claim}" claim is ${reason === "missing" ? "missing" : "not accepted"}.`;
    }
    case "ERR_JOSE_ALG_NOT_ALLOWED":
      return "The token's algorithm is not accepted.";
    case NO_KEY:
    case SEVERAL_KEYS:
    case BAD_SIGNATURE:
      return "The token is not signed by a known key.";
    default:
      return error instanceof JOSEError ? "The token is malformed." : undefined;
  }
}

/** All that needs jose, which `bearerJwt` imports no sooner than it must. It rejects if a key in hand is of no use. */
export async function createVerifier(rules: JwtRules): Promise<Verifier> {
  const { find, edition } = await keysOf(rules);
  const { kind: _kind, key: _key, ...options } = rules;
  const shortcut = shortcutFor(rules, edition);

  async function askJose(token: string): Promise<Outcome> {
    // Taken first, since the set may be replaced while the signature is being checked.
    const editionAsked = edition();
    try {
      const { payload, protectedHeader, key } = await verifyWith(token, find, options);
      shortcut?.learn(token, protectedHeader.alg, key as CryptoKey, editionAsked);
      return { claims: payload };
    } catch (cause) {
      if (cause instanceof KeySetError) return { outage: cause };
      const refusal = refusalOf(cause);
      if (refusal) return { refusal };
      return { outage: new KeySetError("bearerJwt cannot use the key that it has for a token.", { cause }) };
    }
  }

  return (token) => {
    const claims = shortcut?.claimsOf(token);
    return claims ? { claims } : askJose(token);
  };
}
