import type { CryptoKey, JSONWebKeySet, JWK, JWTPayload, JWTVerifyGetKey, JWTVerifyOptions } from "jose";
import { JOSEError, type JWKSMultipleMatchingKeys, type JWTClaimValidationFailed } from "jose/errors";
import { createLocalJWKSet } from "jose/jwks/local";
import { createRemoteJWKSet } from "jose/jwks/remote";
import { jwtVerify } from "jose/jwt/verify";
import { exportJWK } from "jose/key/export";
import { importSPKI, importX509 } from "jose/key/import";
import type { JwtRules } from "./jwt-rules.js";

/** A token's claims; or why it is refused; or why nobody can tell, since the keys are out of reach. */
export type Outcome = { claims: JWTPayload } | { refusal: string } | { outage: Error };

export type Verifier = (token: string) => Promise<Outcome>;

class KeySetError extends Error {
  override name = "KeySetError";
}

// By code, since a user's key set may come from another copy of jose.
const codeOf = (error: unknown): unknown => (error as JOSEError | undefined)?.code;
const NO_KEY = "ERR_JWKS_NO_MATCHING_KEY";
const SEVERAL_KEYS = "ERR_JWKS_MULTIPLE_MATCHING_KEYS";
const BAD_SIGNATURE = "ERR_JWS_SIGNATURE_VERIFICATION_FAILED";

/** Importing a secret costs as much as checking a signature, so it is done once for each hash. */
function secretKeys(secret: Uint8Array): JWTVerifyGetKey {
  const keys: Record<string, CryptoKey> = {};
  return async ({ alg }) => {
    const hmac = { name: "HMAC", hash: `SHA-${alg.slice(2)}` };
    return (keys[alg] ??= await crypto.subtle.importKey("raw", secret, hmac, false, ["verify"]));
  };
}

/** Web Crypto must be told a PEM's kind of key, so each kind is tried. */
async function importPem(pem: string): Promise<CryptoKey> {
  const read = pem.startsWith("-----BEGIN CERTIFICATE") ? importX509 : importSPKI;
  const attempts = ["RS256", "ES256", "ES384", "ES512", "EdDSA"].map((alg) => read(pem, alg, { extractable: true }));
  return Promise.any(attempts).catch((cause: unknown) => {
    throw new TypeError("bearerJwt's publicKey is not a readable RSA, EC or Ed25519 key.", { cause });
  });
}

/** A set of one, so that a token whose algorithm does not fit the key is refused like any other. */
async function publicKeys(given: string | JWK | CryptoKey): Promise<JWTVerifyGetKey> {
  const key = typeof given === "string" ? await importPem(given) : given;
  const find = createLocalJWKSet({ keys: ["kty" in key ? key : await exportJWK(key as CryptoKey)] });
  return ({ alg }) => find({ alg });
}

function keySet(jwks: URL | JSONWebKeySet | JWTVerifyGetKey): JWTVerifyGetKey {
  const isRemote = jwks instanceof URL;
  const find = isRemote ? createRemoteJWKSet(jwks) : typeof jwks === "function" ? jwks : createLocalJWKSet(jwks);
  return async (header, token) => {
    try {
      return await find(header, token);
    } catch (cause) {
      if (codeOf(cause) === NO_KEY || codeOf(cause) === SEVERAL_KEYS) throw cause;
      const where = isRemote ? ` at ${jwks.origin}${jwks.pathname}` : "";
      throw new KeySetError(`bearerJwt could not load the key set${where}.`, { cause });
    }
  };
}

async function claimsOf(token: string, keys: JWTVerifyGetKey, options: JWTVerifyOptions): Promise<JWTPayload> {
  try {
    return (await jwtVerify(token, keys, options)).payload;
  } catch (error) {
    if (codeOf(error) !== SEVERAL_KEYS) throw error;
    // A token that names no key may be signed by any in the set.
    for await (const key of error as JWKSMultipleMatchingKeys) {
      try {
        return (await jwtVerify(token, key, options)).payload;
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

const KEYS = { secret: secretKeys, publicKey: publicKeys, jwks: keySet };

/** All that needs jose. `bearerJwt` imports this file on first use. */
export async function createVerifier(rules: JwtRules, policy: JWTVerifyOptions): Promise<Verifier> {
  const keys = await KEYS[rules.kind](rules.key as never);
  const options = { ...policy, issuer: rules.issuer, audience: rules.audience };
  return async (token) => {
    try {
      return { claims: await claimsOf(token, keys, options) };
    } catch (error) {
      if (error instanceof KeySetError) return { outage: error };
      const refusal = refusalOf(error);
      if (refusal) return { refusal };
      throw error;
    }
  };
}
