import { warn } from "@di-http/core/internal";
import type { CryptoKey, JSONWebKeySet, JWK, JWTVerifyGetKey } from "jose";
import { JWKSNoMatchingKey } from "jose/errors";
import { createLocalJWKSet } from "jose/jwks/local";
import { jwtVerify } from "jose/jwt/verify";
import { exportJWK } from "jose/key/export";
import { importSPKI, importX509 } from "jose/key/import";
import { BAD_SIGNATURE, codeOf, fetchedKeys, NO_KEY, suppliedKeys, type Keys } from "./jwt-key-set.js";
import type { JwtRules } from "./jwt-rules.js";

/** Importing a secret costs as much as checking a signature, so it is done once for each hash. */
function secretKeys(secret: Uint8Array): JWTVerifyGetKey {
  const keys: Record<string, CryptoKey> = {};
  return async ({ alg }) => {
    const hmac = { name: "HMAC", hash: `SHA-${alg.slice(2)}` };
    return (keys[alg] ??= await crypto.subtle.importKey("raw", secret, hmac, true, ["verify"]));
  };
}

/**
 * The first algorithm that a key can check, or else why it cannot, if there is more to say than that it is for
 * something else. jose is given a token with no signature: a key that is fit gets as far as saying so.
 */
async function tryOut(
  key: JWTVerifyGetKey,
  algorithms: readonly string[],
): Promise<{ alg?: string; fault?: Error | undefined }> {
  let fault: Error | undefined;
  for (const alg of algorithms) {
    const header = btoa(JSON.stringify({ alg })).replaceAll("=", "");
    const error: unknown = await jwtVerify(`${header}..`, key).catch((thrown: unknown) => thrown);
    if (codeOf(error) === BAD_SIGNATURE) return { alg };
    if (codeOf(error) !== NO_KEY) fault ??= error as Error;
  }
  return { fault };
}

function unfit(what: string, algorithms: readonly string[], cause?: Error): TypeError {
  const reason = cause ? `: ${cause.message}` : "";
  return new TypeError(`bearerJwt's ${what} cannot verify any of ${algorithms.join(", ")}${reason}.`, { cause });
}

/** Web Crypto must be told a PEM's kind of key, so each kind is tried. */
async function importPem(pem: string): Promise<CryptoKey> {
  const read = pem.startsWith("-----BEGIN CERTIFICATE") ? importX509 : importSPKI;
  const attempts = ["RS256", "ES256", "ES384", "ES512", "EdDSA"].map((alg) => read(pem, alg, { extractable: true }));
  return Promise.any(attempts).catch((cause: unknown) => {
    throw new TypeError("bearerJwt's publicKey is not a readable RSA, EC or Ed25519 key.", { cause });
  });
}

/** A key that cannot be exported serves only the algorithm that it was made for, which may have two names. */
async function sealedKey(key: CryptoKey, algorithms: readonly string[]): Promise<JWTVerifyGetKey> {
  const { alg: own } = await tryOut(() => key, algorithms);
  if (!own) throw unfit("publicKey", algorithms);
  const names = key.algorithm.name === "Ed25519" ? ["EdDSA", "Ed25519"] : [own];
  return ({ alg }) => (names.includes(alg) ? key : Promise.reject(new JWKSNoMatchingKey()));
}

/** A set of one, so that a token whose algorithm does not fit the key is refused like any other. */
async function publicKey(given: string | JWK | CryptoKey, algorithms: readonly string[]): Promise<JWTVerifyGetKey> {
  const key = typeof given === "string" ? await importPem(given) : given;
  if ("extractable" in key && !key.extractable) return sealedKey(key, algorithms);
  const jwk = await ("kty" in key ? Promise.resolve(key) : exportJWK(key as CryptoKey)).catch((cause: Error) => {
    throw unfit("publicKey", algorithms, cause);
  });
  const set = createLocalJWKSet({ keys: [jwk] });
  const find: JWTVerifyGetKey = ({ alg }) => set({ alg });
  const { alg, fault } = await tryOut(find, algorithms);
  if (!alg) throw unfit("publicKey", algorithms, fault);
  return find;
}

/** A set may hold keys for other uses, but needs one that fits. A broken key beside that one gets a warning. */
async function listedKeys(set: JSONWebKeySet, algorithms: readonly string[]): Promise<JWTVerifyGetKey> {
  const trials = await Promise.all(set.keys.map((key) => tryOut(createLocalJWKSet({ keys: [key] }), algorithms)));
  const faults = trials.flatMap(({ fault }, at) => (fault ? [unfit(`jwks.keys[${at}]`, algorithms, fault)] : []));
  if (!trials.some(({ alg }) => alg)) throw faults[0] ?? unfit("jwks", algorithms);
  for (const { message } of faults) warn(`${message} That key is ignored.`);
  return createLocalJWKSet({ keys: set.keys.filter((_, at) => !trials[at]!.fault) });
}

const fixed = (find: JWTVerifyGetKey): Keys => ({ find, edition: () => find });

/** Imports the keys that are in hand, and rejects if they are of no use. It fetches nothing. */
export async function keysOf({ kind, key, algorithms }: JwtRules): Promise<Keys> {
  if (kind === "secret") return fixed(secretKeys(key as Uint8Array));
  if (kind === "publicKey") return fixed(await publicKey(key as string | JWK | CryptoKey, algorithms));
  if (key instanceof URL) return fetchedKeys(key);
  if (typeof key === "function") return suppliedKeys(key as JWTVerifyGetKey);
  return fixed(await listedKeys(key as JSONWebKeySet, algorithms));
}
