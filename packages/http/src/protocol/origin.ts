/** Whether a rule is a pattern, or an origin as a browser sends one: lower case, with no path. */
export function isOriginRule(rule: unknown): boolean {
  return rule instanceof RegExp || (typeof rule === "string" && /^[a-z][a-z\d+.-]*:\/\/[^\s/*?#A-Z]+$/.test(rule));
}

/** `search` ignores the `lastIndex` that a global pattern keeps between calls. */
export function matchesOrigin(origin: string, rule: string | RegExp): boolean {
  return typeof rule === "string" ? rule === origin : origin.search(rule) >= 0;
}

/** Behind a proxy that ends TLS, a page on https reaches a server that sees http. The reverse is another origin. */
export function isOwnOrigin(origin: string, { host, protocol }: URL): boolean {
  return origin === `https://${host}` || origin === `${protocol}//${host}`;
}
