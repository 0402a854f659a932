import type { Key } from "@di-http/core";
import type { Principal } from "../define/principal.js";
import { exchangeOf } from "../pipeline/exchange.js";
import { isError, ResponseStatusError } from "../protocol/errors.js";
import type { HttpRequest } from "../request/http-request.js";
import { after } from "../maybe-promise.js";
import { missing } from "./settings.js";

/** What a user's check gives: a principal, `true` for the default one, or nothing to refuse. */
export type Verdict = Principal | object | boolean | null | undefined;

export type Keys = readonly Key<unknown>[];

/** A user's check, to be called with the credentials, then the request, then its dependencies. */
export function withDeps(
  check: (...args: never) => unknown,
  deps: Keys,
): (request: HttpRequest, ...credentials: unknown[]) => unknown {
  function call(request: HttpRequest, args: unknown[], at: number): unknown {
    if (at === deps.length) return Reflect.apply(check, undefined, args);
    return after(exchangeOf(request).resolve(deps[at]!), (dep) => call(request, [...args, dep], at + 1));
  }
  return (request, ...credentials) => call(request, [...credentials, request], 0);
}

/** What follows `scheme`, given in lower case, in the `Authorization` header. Nothing if it has another scheme. */
export function credentialsOf({ headers: { authorization = "" } }: HttpRequest, scheme: string): string | undefined {
  const { length } = scheme;
  const isScheme = (authorization[length] ?? " ") === " " && authorization.slice(0, length).toLowerCase() === scheme;
  return isScheme ? authorization.slice(length).trim() : undefined;
}

/** A configured secret. An unset variable that was put in a template or used as a key has become "undefined". */
export function requireSecret(secret: unknown, what: string): string {
  if (secret != null && typeof secret !== "string") throw new TypeError(`${what} must be text, not ${typeof secret}.`);
  if (!secret?.trim() || secret === "undefined" || secret === "null") throw missing(what);
  return secret;
}

/** Compares in a time that depends only on the length of what was sent. */
export function isSameSecret(sent: string, secret: string): boolean {
  let difference = sent.length ^ secret.length;
  for (let at = 0; at < sent.length; at++) difference |= sent.charCodeAt(at) ^ secret.charCodeAt(at % secret.length);
  return difference === 0;
}

/** A configured principal for one request, so that a handler which changes it changes no other's. */
export function copyOf(principal: Principal): Principal {
  return { ...principal, roles: [principal.roles ?? []].flat() };
}

/** The principal that a verdict stands for, or a 401 with `refusal`. */
export function admit(verdict: unknown, byDefault: Principal, refusal: string): object {
  if (!verdict) throw new ResponseStatusError(401, refusal);
  if (verdict === true) return byDefault;
  // An empty list of rows, or the text of an error, must not pass for a yes.
  if (typeof verdict === "object" && !Array.isArray(verdict) && !isError(verdict)) return verdict;
  throw new TypeError("A check of credentials must give a principal object, true, false or nothing.");
}
