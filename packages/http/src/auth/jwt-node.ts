/**
 * jose checks a signature through Web Crypto, which on Node is a trip through the thread pool that costs many times
 * the check itself. This is a shortcut past it. It never refuses: jose judges every token that is not plainly good.
 */
import type { CryptoKey, JWTPayload } from "jose";
import { once } from "../maybe-promise.js";
import { isSameSecret } from "./credentials.js";
import type { JwtRules } from "./jwt-rules.js";

type SignatureCheck = (signed: string, signature: string) => boolean;

export interface Shortcut {
  /** The claims of a token that jose would accept, or nothing if jose must be asked. */
  claimsOf(token: string): JWTPayload | undefined;
  /** Notes the key that jose chose for a token that it accepted, since the same header leads to the same key. */
  learn(token: string, alg: string, key: CryptoKey, edition: object | undefined): void;
}

/** An issuer has one header for each key. One that puts a nonce there must not fill the memory. */
const MAX_HEADERS = 64;

/** Only the one spelling that an encoder gives, since Node's decoder skips what it does not understand. */
function bytesOf(text: string): Buffer | undefined {
  const bytes = Buffer.from(text, "base64url");
  return bytes.toString("base64url") === text ? bytes : undefined;
}

function signatureCheck(alg: string, cryptoKey: CryptoKey): SignatureCheck {
  const { constants, createHmac, createVerify, KeyObject, verify } = process.getBuiltinModule("node:crypto");
  const key = KeyObject.from(cryptoKey as never);
  const [family, hash] = [alg.slice(0, 2), `sha${alg.slice(2)}`];
  if (family === "HS")
    return (signed, signature) => isSameSecret(signature, createHmac(hash, key).update(signed).digest("base64url"));

  const pss = { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: constants.RSA_PSS_SALTLEN_DIGEST };
  const options = { key, dsaEncoding: "ieee-p1363", ...(family === "PS" && pss) } as const;
  return (signed, signature) => {
    const bytes = bytesOf(signature);
    if (!bytes) return false;
    if (family === "Ed") return verify(null, Buffer.from(signed), key, bytes);
    return createVerify(hash).update(signed).verify(options, bytes);
  };
}

function parse(payload: string): JWTPayload | undefined {
  const text = bytesOf(payload)?.toString();
  // The replacement character may stand for bytes that are not UTF-8.
  return text?.[0] === "{" && !text.includes("\uFFFD") ? (JSON.parse(text) as JWTPayload) : undefined;
}

function isInTime({ iat = 0, nbf = -Infinity, exp = Infinity }: JWTPayload, tolerance: number): boolean {
  if (typeof iat !== "number" || typeof nbf !== "number" || typeof exp !== "number") return false;
  const now = Math.floor(Date.now() / 1000);
  return nbf <= now + tolerance && exp > now - tolerance;
}

function meets(claims: JWTPayload, { issuer, audience, requiredClaims, clockTolerance }: JwtRules): boolean {
  const { iss, aud } = claims;
  return (
    requiredClaims.every((name) => Object.hasOwn(claims, name)) &&
    (!issuer || issuer.includes(iss!)) &&
    (!audience || audience.some((name) => (Array.isArray(aud) ? aud.includes(name) : aud === name))) &&
    isInTime(claims, clockTolerance)
  );
}

/** Other runtimes imitate `node:crypto`, but only Node's is known to be what its Web Crypto is made of. */
function isNode(): boolean {
  const { navigator, process } = globalThis as { navigator?: { userAgent?: string }; process?: NodeJS.Process };
  return !!process?.getBuiltinModule && (navigator?.userAgent ?? "Node.js").startsWith("Node.js");
}

/** The shortcut, on Node. What it keeps is keys: each token's signature and claims are checked every time. */
export function shortcutFor(rules: JwtRules, currentEdition: () => object | undefined): Shortcut | undefined {
  if (!isNode()) return undefined;
  const byHeader = new Map<string, { check: () => SignatureCheck; edition: object }>();
  return {
    claimsOf(token) {
      const [first, last] = [token.indexOf("."), token.lastIndexOf(".")];
      const known = byHeader.get(token.slice(0, first));
      if (!known || known.edition !== currentEdition()) return undefined;
      try {
        // The claims go first, so that an expired token does not cost two checks of its signature.
        const claims = parse(token.slice(first + 1, last));
        const isGood = claims && meets(claims, rules) && known.check()(token.slice(0, last), token.slice(last + 1));
        return isGood ? claims : undefined;
      } catch {
        // Broken JSON, or a signature of the wrong length.
        return undefined;
      }
    },
    learn(token, alg, key, edition) {
      if (!edition || !key.extractable) return;
      if (byHeader.size >= MAX_HEADERS) byHeader.clear();
      byHeader.set(token.slice(0, token.indexOf(".")), { check: once(() => signatureCheck(alg, key)), edition });
    },
  };
}
