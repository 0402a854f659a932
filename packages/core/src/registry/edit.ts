import type { DepsOption } from "../keys/deps.js";
import type { Key } from "../keys/key.js";
import type { Provider } from "../providers/provider.js";

/** A module, or an app's own `providers`. Sources are compared by identity. */
export interface NamedSource {
  readonly name: string;
  readonly level: "module" | "app";
}

/** Who made an edit. Each container has a `"hand"` source of its own, and a fork's `generation` is one higher. */
export type Source =
  | NamedSource
  | { readonly level: "decorator" }
  | { readonly level: "hand"; readonly generation: number };

export const BY_DECORATOR: Source = { level: "decorator" };

/** What a call to one of the container's verbs asks for. */
export type Change =
  | { readonly verb: "register"; readonly provider: Provider }
  | { readonly verb: "append"; readonly provider: Provider; readonly member: symbol }
  | { readonly verb: "unregister"; readonly provider?: undefined }
  | {
      readonly verb: "decorate";
      readonly wrap: (...args: unknown[]) => unknown;
      readonly deps?: DepsOption | undefined;
    };

/**
 * A change to one key, with who made it and when. A binding holds the edits that are still in force, so that another
 * container can repeat them without a log of all that ever happened.
 */
export type Edit<Verb extends Change["verb"] = Change["verb"]> = Extract<Change, { verb: Verb }> & {
  readonly key: Key;
  readonly source: Source;
  /** Counts up across all containers. */
  readonly order: number;
};

/** Decides between edits from different sources. In a container that has none, the latest edit wins. */
export interface Precedence {
  /** Whether an edit takes effect at all. */
  admits(edit: Edit): boolean;
  /** Whether an edit that is in force stays so in spite of another. */
  prevails(held: Edit | undefined, edit: Edit): boolean;
}
