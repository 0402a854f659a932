import { warn, warnOfTypos } from "@di-http/core/internal";
import { NAME } from "../protocol/headers.js";

export interface CookieOptions {
  /** `/` by default. */
  path?: string;
  domain?: string;
  /** In seconds; 0 deletes the cookie, and `Infinity` is the 400 days that browsers allow. */
  maxAge?: number;
  expires?: Date;
  httpOnly?: boolean;
  /** On by default where browsers require it: with `sameSite: "none"`, `partitioned`, or a name such as `__Host-id`. */
  secure?: boolean;
  partitioned?: boolean;
  sameSite?: "strict" | "lax" | "none" | "Strict" | "Lax" | "None";
}

const LONGEST_AGE = 400 * 24 * 60 * 60;

function secondsOf(maxAge: number): number {
  const seconds = Math.floor(maxAge);
  // From here on a number is written with an exponent.
  return Math.abs(seconds) >= 1e21 ? Math.sign(seconds) * LONGEST_AGE : seconds;
}

/** A `Set-Cookie` value. The cookie's value is percent-encoded, and a name or an option that could split it is refused. */
export function formatCookie(name: string, value: string, options: CookieOptions = {}): string {
  warnOfTypos("cookie", options, "path, domain, maxAge, expires, httpOnly, secure, partitioned, sameSite");
  const describe = (fault: string): string => `The cookie ${JSON.stringify(name)} ${fault}.`;
  const { maxAge, domain, expires, partitioned, sameSite } = options;
  const path = options.path ?? "/";
  const needsSecure = /^__(secure|host|http)-/i.test(name) || !!partitioned || sameSite?.toLowerCase() === "none";
  const needsHttpOnly = /^__(host-)?http-/i.test(name);
  const secure = options.secure ?? needsSecure;
  const httpOnly = options.httpOnly ?? needsHttpOnly;
  const pair = `${name}=${encodeURIComponent(value)}`;
  const attributes = Object.entries({
    "Max-Age": maxAge && secondsOf(maxAge),
    Domain: domain,
    Path: path,
    Expires: expires?.toUTCString(),
    HttpOnly: httpOnly,
    Secure: secure,
    Partitioned: partitioned,
    SameSite: sameSite?.replace(/^./, (first) => first.toUpperCase()),
  }).flatMap(([key, given]) => (given === true ? key : given || given === 0 ? `${key}=${given}` : []));

  if (!NAME.test(name) || /[^ -:<-~]/.test(attributes.join()))
    throw new TypeError(describe("has a character in its name or options that cannot be sent"));
  if (isNaN(maxAge ?? 0) || isNaN(Number(expires ?? 0))) warn(describe("has a maxAge or expires that is not valid"));
  const demand = (rule: string): void => warn(describe(`must ${rule}, or browsers drop it`));
  if (/[:/]/.test(domain ?? "")) demand("have a bare host name as its domain");
  if (needsSecure && !secure) demand("be secure");
  if (needsHttpOnly && !httpOnly) demand("be httpOnly");
  if (/^__host-/i.test(name) && (domain || path !== "/")) demand("have no domain and the path /");
  if (pair.length - "=".length > 4096) demand("be at most 4096 bytes");
  return [pair, ...attributes].join("; ");
}
