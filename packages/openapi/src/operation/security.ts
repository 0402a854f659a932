import type { Authenticator, RouteDefinition } from "@di-http/http";
import type { Served } from "../routes/source.js";
import { Names } from "../schema/definitions.js";

type Scheme = Readonly<Record<string, unknown>>;
type Requirement = Record<string, string[]>;

/** The lists of roles that a route and its modules ask for, outermost first. A caller needs one role from each. */
export const roleListsOf = ({ outerRoles = [], roles = [] }: RouteDefinition): (readonly string[])[] =>
  [...outerRoles, roles].filter((anyOf) => anyOf.length);

/** Each smallest set of roles that admits a caller, since a requirement needs all the roles that it lists. */
function sufficientRoles(route: RouteDefinition): string[][] {
  const sets = roleListsOf(route).reduce<string[][]>(
    (found, anyOf) => found.flatMap((set) => anyOf.map((role) => (set.includes(role) ? set : [...set, role]))),
    [[]],
  );
  const covers = (set: string[], other: string[]): boolean => other.every((role) => set.includes(role));
  return sets.filter(
    (set, at) => !sets.some((other, index) => covers(set, other) && (other.length < set.length || index < at)),
  );
}

/** The security schemes that a document's operations use. */
export class SecuritySchemes {
  readonly #byContent = new Map<string, readonly [name: string, scheme: Scheme]>();
  readonly #names = new Names();
  readonly #warn: (message: string) => void;

  constructor(warn: (message: string) => void) {
    this.#warn = warn;
  }

  /** The ways to be admitted to a route, any one of which is enough. */
  requirementsOf({ route, options: { auth } }: Served): Requirement[] | undefined {
    if (auth && !Array.isArray(auth)) throw new TypeError("The app's auth must be a list, such as [bearerJwt(...)].");
    if (!auth?.length) return undefined;
    const names = [...new Set(auth.map((authenticator: Authenticator, at) => this.#nameOf(authenticator, at)))];
    const ways = names.flatMap((name) => sufficientRoles(route).map((roles) => ({ [name]: roles })));
    return route.public ? [{}, ...ways] : ways;
  }

  all(): Record<string, Scheme> | undefined {
    return this.#byContent.size ? Object.fromEntries(this.#byContent.values()) : undefined;
  }

  #nameOf({ securityScheme, challenge }: Authenticator, at: number): string {
    if (!securityScheme && !challenge)
      this.#warn(`auth[${at}] has no securityScheme, so it is described as a bearer token.`);
    const scheme = securityScheme ?? { type: "http", scheme: (challenge ?? "Bearer").split(" ", 1)[0]!.toLowerCase() };
    const content = JSON.stringify(scheme);
    if (!this.#byContent.has(content)) {
      const kind = String(scheme.type === "http" ? scheme.scheme : scheme.type).replace(/\W/g, "");
      this.#byContent.set(content, [this.#names.take(`${kind}Auth`), scheme]);
    }
    return this.#byContent.get(content)![0];
  }
}
