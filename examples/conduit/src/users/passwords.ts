import { Injectable } from "@di-http/core";
import { base64url } from "jose";

/** The most that Cloudflare Workers allow. Each hash records its own count, so this can rise. */
const ITERATIONS = 100_000;

async function derive(password: string, salt: Uint8Array, iterations: number): Promise<Uint8Array> {
  const bytes = new TextEncoder().encode(password.normalize("NFKC"));
  const key = await crypto.subtle.importKey("raw", bytes, "PBKDF2", false, ["deriveBits"]);
  return new Uint8Array(
    await crypto.subtle.deriveBits({ name: "PBKDF2", hash: "SHA-512", salt, iterations }, key, 256),
  );
}

/** Salted PBKDF2 on Web Crypto, which Node and Workers both have. */
@Injectable()
export class Passwords {
  async hash(password: string): Promise<string> {
    const salt = crypto.getRandomValues(new Uint8Array(16));
    const digest = await derive(password, salt, ITERATIONS);
    return `${ITERATIONS}.${base64url.encode(salt)}.${base64url.encode(digest)}`;
  }

  /** With no hash it does the same work, so that the time taken does not tell whether an account exists. */
  async matches(password: string, hash = `${ITERATIONS}.none.`): Promise<boolean> {
    const [iterations, salt = "", digest = ""] = hash.split(".");
    const expected = base64url.decode(digest);
    const actual = await derive(password, base64url.decode(salt), Number(iterations));
    const difference = actual.reduce((bits, byte, at) => bits | (byte ^ (expected[at] ?? 0)), 0);
    return difference === 0 && expected.length === actual.length;
  }
}
