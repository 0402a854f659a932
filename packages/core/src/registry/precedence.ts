// Which registration of a key wins in an app with modules. A program without modules bundles none of this.
import type { Key } from "../keys/key.js";
import type { Edit, NamedSource, Precedence } from "./edit.js";
import type { Registry } from "./registry.js";

const RANKS = { decorator: 0, module: 1, app: 2, hand: 3 };

/** A decorator yields to a module, a module to the app, and the app to an edit by hand, whichever came first. */
class SourcePrecedence implements Precedence {
  /** The modules that have tried to settle each key's provider. */
  readonly claims = new Map<Key, Map<NamedSource, Edit>>();
  readonly #registry: Registry;

  constructor(registry: Registry) {
    this.#registry = registry;
  }

  admits(edit: Edit): boolean {
    const { key, source } = edit;
    const held = this.#registry.bindings.get(key);
    if (edit.verb === "decorate") return !held?.decorators?.includes(edit);
    if (edit.verb === "append") return !held?.members?.includes(edit.member) && !this.prevails(held?.removal, edit);
    if (source.level === "module") {
      this.claims.set(key, (this.claims.get(key) ?? new Map<NamedSource, Edit>()).set(source, edit));
    }
    return !this.prevails(edit.verb === "register" ? held?.claim : held?.removal, edit);
  }

  prevails(held: Edit | undefined, edit: Edit): boolean {
    if (!held) return false;
    const [heldRank, rank] = [this.#rankOf(held), this.#rankOf(edit)];
    return heldRank === rank ? held.order >= edit.order : heldRank > rank;
  }

  /** Among edits by hand, a fork's outrank its original's, and this container's own outrank all. */
  #rankOf({ source }: Edit): number {
    if (source === this.#registry.hand) return Infinity;
    return RANKS[source.level] + (source.level === "hand" ? source.generation : 0);
  }
}

/** Has a registry weigh the source of each edit from here on. */
export function enforcePrecedence(registry: Registry): void {
  registry.precedence ??= new SourcePrecedence(registry);
}

/** The keys whose provider two modules have both settled, where nothing higher has overruled them. */
export function conflictsIn({ precedence, bindings }: Registry): { key: Key; sources: string[] }[] {
  return [...((precedence as SourcePrecedence | undefined)?.claims ?? [])]
    .filter(([key, claims]) => claims.size > 1 && bindings.get(key)?.claim?.source.level === "module")
    .filter(([, claims]) => [...claims.values()].some(({ verb }) => verb === "register"))
    .map(([key, claims]) => ({ key, sources: [...claims.keys()].map(({ name }) => name) }));
}

/** The edits by hand that are in force in a registry, oldest first. */
export function editsByHand({ bindings }: Registry): Edit[] {
  const edits = new Set<Edit>();
  for (const { claim, removal, decorators = [] } of bindings.values()) {
    for (const edit of [claim, removal, ...decorators]) if (edit?.source.level === "hand") edits.add(edit);
  }
  return [...edits].sort((a, b) => a.order - b.order);
}
