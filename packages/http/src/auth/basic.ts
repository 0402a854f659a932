import type { Resolved } from "@di-http/core";
import { checkOptions } from "@di-http/core/internal";
import type { Principal } from "../define/principal.js";
import { ResponseStatusError } from "../protocol/errors.js";
import type { HttpRequest } from "../request/http-request.js";
import type { Authenticator } from "../route/authenticator.js";
import { after, type MaybePromise } from "../maybe-promise.js";
import {
  admit,
  copyOf,
  credentialsOf,
  isSameSecret,
  requireSecret,
  withDeps,
  type Keys,
  type Verdict,
} from "./credentials.js";
import { missing, oneOf, settingsOf, type Setting } from "./settings.js";

type User = Principal & { readonly password: string | undefined };

/** Options of `basicAuth`. Give `users` or `verify`. */
export interface BasicAuthOptions<Deps extends Keys = []> {
  /** By name: a password, or a password with the rest of the principal. */
  users?: Setting<Readonly<Record<string, string | undefined | User>>>;
  /** Your own check. `true` gives the principal `{ id: username }`. */
  verify?: (username: string, password: string, request: HttpRequest, ...deps: Resolved<Deps>) => MaybePromise<Verdict>;
  /** Resolved for each request, and passed to `verify` after it. */
  deps?: Deps;
  /** Named in the challenge. `api` by default. */
  realm?: string;
}

type Accounts = Map<string, { password: string; principal: Principal }>;

function accountsOf(users: unknown): Accounts {
  if (typeof users !== "object" || Array.isArray(users)) {
    throw new TypeError("basicAuth's users must be an object of names and passwords.");
  }
  const accounts: Accounts = new Map();
  for (const [id, user] of Object.entries(users as Record<string, User | string>)) {
    if (id.includes(":")) throw new TypeError("A name in basicAuth's users has a colon, which no client can send.");
    const { password, ...rest } = typeof user === "object" && user ? user : { password: user };
    accounts.set(id.normalize(), {
      password: requireSecret(password, `basicAuth's password for "${id}"`).normalize(),
      principal: { id, ...rest },
    });
  }
  if (!accounts.size) throw missing("basicAuth's users");
  return accounts;
}

function decode(credentials: string): [username: string, password: string] {
  let text = "";
  try {
    text = atob(credentials);
    text = new TextDecoder("utf-8", { fatal: true }).decode(Uint8Array.from(text, (byte) => byte.charCodeAt(0)));
  } catch {
    // Some clients still send Latin-1, which is what `atob` gave.
  }
  const colon = text.indexOf(":");
  if (colon < 0) throw new ResponseStatusError(401, "Basic credentials must be name:password in base64.");
  return [text.slice(0, colon), text.slice(colon + 1)];
}

/**
 * Authenticates by HTTP Basic.
 *
 * @example
 * basicAuth({ users: { admin: { password: process.env.ADMIN_PASSWORD, roles: ["admin"] } } })
 */
export function basicAuth<const Deps extends Keys = []>(options: BasicAuthOptions<Deps>): Authenticator {
  checkOptions("basicAuth", options ?? {}, "users, verify, deps, realm");
  const hasUsers = oneOf("basicAuth", options, ["users", "verify"]) === "users";
  const { users, verify, deps = [], realm = "api" } = options;
  if (/[^ -~]/.test(realm)) throw new TypeError("basicAuth's realm goes in a header, so it must be printable ASCII.");
  const settings = hasUsers ? settingsOf("basicAuth", { users }, (values) => accountsOf(values.users)) : undefined;

  function lookUp(request: HttpRequest, username: string, password: string): MaybePromise<Verdict> {
    return after(settings!.read(request), (accounts) => {
      const account = accounts.get(username.normalize());
      // An unknown name costs the same comparison as a known one.
      return isSameSecret(password.normalize(), account?.password ?? "?") && account && copyOf(account.principal);
    });
  }

  const check = verify ? withDeps(verify, deps) : lookUp;
  return {
    challenge: `Basic realm="${realm.replace(/["\\]/g, "\\$&")}", charset="UTF-8"`,
    securityScheme: { type: "http", scheme: "basic" },
    deps: settings?.deps ?? deps,
    authenticate(request) {
      const credentials = credentialsOf(request, "basic");
      if (credentials === undefined) return undefined;
      const [username, password] = decode(credentials);
      return after(check(request, username, password), (verdict) =>
        admit(verdict, { id: username, roles: [] }, "The name or the password is wrong."),
      );
    },
  };
}
