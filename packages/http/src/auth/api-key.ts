import type { Resolved } from "@di-http/core";
import { checkOptions } from "@di-http/core/internal";
import type { Principal } from "../define/principal.js";
import { ResponseStatusError } from "../protocol/errors.js";
import { parseCookies } from "../request/cookies.js";
import type { HttpRequest } from "../request/http-request.js";
import type { Authenticator } from "../route/authenticator.js";
import { after, type MaybePromise } from "../maybe-promise.js";
import { admit, copyOf, isSameSecret, requireSecret, withDeps, type Keys, type Verdict } from "./credentials.js";
import { missing, oneOf, settingsOf, type Setting } from "./settings.js";

type Entry = string | undefined | (Principal & { readonly key: string | undefined });

/** Options of `apiKey`. Give `keys` or `verify`. */
export interface ApiKeyOptions<Deps extends Keys = []> {
  /** The header that carries the key: `x-api-key`, unless `query` or `cookie` is given. */
  header?: string;
  /** The query parameter that carries the key. */
  query?: string;
  /** The cookie that carries the key. */
  cookie?: string;
  /** One key; a list of keys, each alone or as `{ key, id, roles }`; or an object from key to principal. */
  keys?: Setting<string | readonly Entry[] | Readonly<Record<string, Principal>>>;
  /** Your own check. */
  verify?: (key: string, request: HttpRequest, ...deps: Resolved<Deps>) => MaybePromise<Verdict>;
  /** Resolved for each request, and passed to `verify` after it. */
  deps?: Deps;
}

const READERS = {
  header: (request: HttpRequest, name: string): unknown => request.headers[name.toLowerCase()],
  query: (request: HttpRequest, name: string): unknown => request.query[name],
  cookie: (request: HttpRequest, name: string): unknown => parseCookies(request.headers.cookie)[name],
};

function entriesOf(keys: unknown): Entry[] {
  if (typeof keys !== "object" || Array.isArray(keys)) return [keys].flat() as Entry[];
  return Object.entries(keys!).map(([key, principal]: [string, unknown]) => {
    // With text on both sides, a wrong guess at which is the key would make a public name the secret.
    if (typeof principal === "object" && principal) return { ...principal, key };
    throw new TypeError("apiKey's keys, as an object, must map each key to a principal such as { id, roles }.");
  });
}

function tableOf(keys: unknown): [key: string, principal: Principal][] {
  const entries = entriesOf(keys);
  if (!entries.length) throw missing("apiKey's keys");
  return entries.map((entry, at) => {
    const { key, ...principal } = typeof entry === "object" && entry ? entry : { key: entry };
    return [requireSecret(key, `apiKey's key at position ${at}`), principal];
  });
}

/**
 * Authenticates by a key in a header, a query parameter or a cookie.
 *
 * @example
 * apiKey({ keys: [{ key: process.env.BILLING_KEY, id: "billing", roles: ["service"] }] })
 */
export function apiKey<const Deps extends Keys = []>(options: ApiKeyOptions<Deps>): Authenticator {
  checkOptions("apiKey", options ?? {}, "header, query, cookie, keys, verify, deps");
  const hasKeys = oneOf("apiKey", options, ["keys", "verify"]) === "keys";
  const { keys, verify, deps = [] } = options;
  const settings = hasKeys ? settingsOf("apiKey", { keys }, (values) => tableOf(values.keys)) : undefined;
  const places = (["header", "query", "cookie"] as const).flatMap((place) =>
    options[place] ? [{ in: place, name: options[place] }] : [],
  );
  if (!places.length) places.push({ in: "header", name: "x-api-key" });

  function lookUp(request: HttpRequest, sent: string): MaybePromise<Verdict> {
    return after(settings!.read(request), (table) => {
      // Every key is compared, so that the time taken does not tell which one matched.
      const [match] = table.filter(([key]) => isSameSecret(sent, key));
      return match && copyOf(match[1]);
    });
  }

  const check = verify ? withDeps(verify, deps) : lookUp;
  return {
    challenge: "ApiKey",
    securityScheme: { type: "apiKey", ...places[0] },
    deps: settings?.deps ?? deps,
    authenticate(request) {
      const sent = places.map((place) => READERS[place.in](request, place.name)).find(Boolean);
      if (sent === undefined) return undefined;
      if (typeof sent !== "string") throw new ResponseStatusError(401, "The request has more than one API key.");
      return after(check(request, sent), (verdict) => admit(verdict, { roles: [] }, "The API key is not valid."));
    },
  };
}
