/** The state of one bounded validation, which travels in the library's own context. */
import type { Batches } from "./batches.js";

/** The key of the current `Frame` in a library's context. */
export const FRAME: unique symbol = Symbol("di-http frame");

/** After this many steps inside forks, an option is left at its first issue, and results are remembered. */
const PATIENCE = 5000;

/**
 * A `collection` has any number of members, and an `object` a fixed number. A `fork` may try a value twice, as a
 * union does, and a `catch` forgives the issues of a container. A `lazy` part is not known beforehand. A `plain` one holds other parts, or none.
 */
export type Role = "collection" | "object" | "fork" | "catch" | "lazy" | "plain";

export interface Issue {
  readonly message?: string;
  readonly path?: readonly unknown[];
}

/** A value on its way into a part of a schema, or out of it. */
export interface Payload {
  value: unknown;
  issues?: Issue[];
}

export type Outcome = Payload | Promise<Payload>;

/** One validation. */
export class Walk {
  /** Steps taken inside forks. */
  steps = 0;
  /** The same, less those whose result has been kept. */
  unkept = 0;
  pending = 0;
  isAbandoned = false;
  /** What each lazy part gave. */
  resolved: WeakMap<object, unknown> | undefined;
  #metByNewParts: Set<unknown> | undefined;
  #meetings = 0;

  constructor(readonly plenty: number) {}

  /** Remembering is no help against a schema that keeps building new parts for the same values. */
  noteNewPart(value: unknown): void {
    const met = (this.#metByNewParts ??= new Set()).add(value);
    this.isAbandoned ||= ++this.#meetings > PATIENCE + 4 * met.size;
  }
}

/** What the outermost fork remembers, by node and then by value. */
interface Memory {
  results?: Map<object, Map<unknown, Outcome>>;
}

/** One part of a schema at work on one value. */
export class Frame {
  /** The issues of the members that have been visited. */
  counted = 0;
  hasSkipped = false;
  /** Present once a member of a collection has proved asynchronous. */
  batches: Batches<() => Outcome, Payload> | undefined;
  #leaf: Frame | undefined;

  constructor(
    readonly walk: Walk,
    readonly role: Role,
    readonly payload: Payload,
    /** Present inside a fork. */
    readonly memory: Memory | undefined,
  ) {}

  get isHasty(): boolean {
    return this.memory !== undefined && this.walk.steps > PATIENCE;
  }

  /** The number of issues after which no more are looked for. */
  get plenty(): number {
    return this.isHasty ? 1 : this.walk.plenty;
  }

  /** The frame that all of a collection's flat members share. */
  get leaf(): Frame {
    return (this.#leaf ??= new Frame(this.walk, "plain", { value: undefined }, this.memory));
  }
}
