import { joinPaths, labelOf, parsePath, type PathToken } from "@di-http/http/internal";
import type { Served } from "./source.js";

/** OpenAPI's methods, in the order it lists them. */
const METHODS = ["get", "put", "post", "delete", "options", "head", "patch", "trace"];
const ALL = ["get", "put", "post", "delete", "patch"];

export const isHole = (token: PathToken): token is Exclude<PathToken, string> => typeof token !== "string";

/** A parameter in a path. */
export interface Hole {
  /** As the route declares it. */
  readonly name: string;
  /** As the template has it. */
  readonly label: string;
  readonly wildcard: boolean;
}

/** A route at one method and one form of its path: what OpenAPI calls an operation. */
export interface Endpoint extends Served {
  readonly method: string;
  readonly tokens: readonly PathToken[];
  readonly template: string;
  readonly holes: readonly Hole[];
}

type Claim = Omit<Endpoint, "template" | "holes"> & { readonly rank: number };

/** itty's `:id?`, `:rest+` and `.:ext?`, in Express's syntax. */
function fromItty(path: string): string {
  return path.replace(/([/.]?):(\w+)([?+]?)|[()[\]{}?+!]/g, (text, before: string, name?: string, mark?: string) => {
    if (name === undefined) return `\\${text}`;
    return mark === "?" ? `{${before}:"${name}"}` : `${before}${mark ? "*" : ":"}"${name}"`;
  });
}

function claimsOf(served: Served, warn: (message: string) => void): Claim[] {
  const { route, isTyped } = served;
  const skip = (reason: string): [] => {
    if (!route.hidden) warn(`${labelOf(route)} is left out: ${reason}`);
    return [];
  };
  if (route.method === "USE") return [];
  if (typeof route.path !== "string") return skip("OpenAPI cannot express a RegExp path. Mark it @Hidden().");
  const methods = route.method === "ALL" ? ALL : [route.method.toLowerCase()];
  if (!METHODS.includes(methods[0]!)) return skip(`OpenAPI 3.1 has no ${route.method} method. Mark it @Hidden().`);
  if (route.range && !route.version && !route.hidden)
    warn(`${labelOf(route)} is listed without its versions, which only its app knows. Pass the app as the source.`);

  let forms: PathToken[][];
  try {
    forms = parsePath(isTyped ? fromItty(joinPaths("", route.path)) : route.path);
  } catch (error) {
    return skip((error as Error).message);
  }
  return forms.flatMap((tokens, at) => {
    // The matcher's order: a parameter before a wildcard, a method before ALL, a whole path before a shortened one.
    const yields = [tokens.some((token) => isHole(token) && token.wildcard), route.method === "ALL", at > 0];
    const rank = yields.reduce((sum, flag) => sum * 2 + +flag, 0);
    return methods.map((method) => ({ ...served, method, tokens, rank }));
  });
}

function templateOf(tokens: readonly PathToken[], labels: readonly string[] = []): string {
  let at = 0;
  const parts = tokens.map((token) =>
    isHole(token) ? `{${labels[at++] ?? ""}}` : token.replace(/[{}?#]/g, encodeURIComponent),
  );
  return parts.join("").replace(/(.)\/$/, "$1") || "/";
}

const labelsOf = (tokens: readonly PathToken[]): string[] =>
  tokens.filter(isHole).map(({ name }) => (name === "0" ? "wildcard" : name));

/** The operations of some routes, in an order that does not depend on the order they were loaded in. */
export function endpointsOf(routes: readonly Served[], warn: (message: string) => void): Endpoint[] {
  // To OpenAPI, templates that differ only in their parameters' names are one path.
  const shapes = new Map<string, Map<string, Claim>>();
  for (const claim of routes.flatMap((served) => claimsOf(served, warn))) {
    const shape = templateOf(claim.tokens);
    const claims = shapes.get(shape) ?? new Map<string, Claim>();
    const rival = claims.get(claim.method) ?? claim;
    const [winner, loser] = claim.rank < rival.rank ? [claim, rival] : [rival, claim];
    shapes.set(shape, claims.set(claim.method, winner));
    // ALL and optional parts are meant to yield.
    if (winner.route !== loser.route && (loser.rank === winner.rank || loser.rank === 4) && !loser.route.hidden)
      warn(`${labelOf(loser.route)} is left out: ${labelOf(winner.route)} has the same method and path template.`);
  }

  return [...shapes.keys()].sort().flatMap((shape) => {
    const claims = METHODS.flatMap((method) => shapes.get(shape)!.get(method) ?? []).filter(
      ({ route }) => !route.hidden,
    );
    const labels = labelsOf(claims[0]?.tokens ?? []);
    return claims.map((claim) => ({
      ...claim,
      template: templateOf(claim.tokens, labels),
      holes: claim.tokens.filter(isHole).map((hole, at) => ({ ...hole, label: labels[at]! })),
    }));
  });
}
