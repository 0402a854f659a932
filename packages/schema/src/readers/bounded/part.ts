/** What the wrapper of one node does. */
import { Batches } from "./batches.js";
import { Frame, type Issue, type Outcome, type Payload, type Role } from "./frame.js";

/** Stands for the issues that were not looked for. It makes the library treat the value as unfit for its author's checks. */
export const CUT = "Not all of the value was checked";

/** A result that took fewer steps is quicker to work out again than to keep. */
const WORTH_KEEPING = 4;
/** With this many results pending, collections start their members in turn. */
const CROWD = 5000;

/** Runs one part of a schema as the library would, with `frame` in the context of the parts inside it. */
export type Run<Node, Context> = (node: Node, payload: Payload, context: Context, frame: Frame) => Outcome;

/** What is known of one library. */
export interface Driver<Node extends object, Context> {
  describe(node: Node): { readonly role: Role; readonly children: readonly Node[] };
  /** Replaces the node's method with one that calls `visit` when there is a frame. */
  wrap(node: Node, part: Part<Node, Context>): void;
  /** How many issues a container has so far. */
  issuesIn(frame: Frame): number;
  /** The outcome for a member that is passed over. */
  skip(payload: Payload, container: Frame): Payload;
  /** Adds the issue `CUT`. */
  cut(payload: Payload): Payload;
  /** Whether a fork around a container may yet forgive this issue of the container's. */
  isForgivable?(issue: Issue): boolean;
}

/** Libraries add to an issue's path in place, so each user of a remembered result needs issues of its own. */
function copyOf(outcome: Outcome): Outcome {
  if (outcome instanceof Promise) return outcome.then(copyOf);
  return { ...outcome, issues: outcome.issues?.map((issue) => ({ ...issue, path: issue.path?.slice() })) };
}

/** The schema whose `validate` is being called, until its wrapper takes the first frame. */
let starting: { readonly node: object; readonly frame: Frame } | undefined;

/** Calls a schema's own `validate`, which takes no context, in such a way that its wrapper finds `frame`. */
export function startingAt<Result>(node: object, frame: Frame, validate: () => Result): Result {
  const outer = starting;
  starting = { node, frame };
  try {
    return validate();
  } finally {
    starting = outer;
  }
}

/** The wrapper's side of one node. */
export class Part<Node extends object, Context> {
  readonly #driver: Driver<Node, Context>;
  readonly #isFlat: boolean;
  readonly #open: () => Role;
  #role: Role | undefined;

  /** `open` wraps the node's children, and gives its role. */
  constructor(driver: Driver<Node, Context>, isFlat: boolean, open: () => Role) {
    this.#driver = driver;
    this.#isFlat = isFlat;
    this.#open = open;
  }

  /** Whether a call that has `parent` in its context is any business of ours. */
  isWanted(node: Node, parent: Frame | undefined): boolean {
    return parent ? !this.#isFlat || parent.role === "collection" : starting?.node === node;
  }

  visit(run: Run<Node, Context>, node: Node, payload: Payload, context: Context, parent: Frame | undefined): Outcome {
    if (!parent) return this.#start(run, node, payload, context);
    if (parent.batches) return this.#inTurn(run, node, payload, context, parent);
    const outcome = this.#member(run, node, payload, context, parent);
    if (parent.role === "collection" && outcome instanceof Promise) parent.batches = new Batches(outcome, (go) => go());
    return outcome;
  }

  #start(run: Run<Node, Context>, node: Node, payload: Payload, context: Context): Outcome {
    const start = starting!;
    starting = undefined;
    try {
      return this.#member(run, node, payload, context, start.frame);
    } finally {
      // zod begins again when it finds a schema to be asynchronous.
      starting = start;
    }
  }

  #inTurn(run: Run<Node, Context>, node: Node, payload: Payload, context: Context, parent: Frame): Outcome {
    return parent.batches!.add(() => this.#member(run, node, payload, context, parent), parent.walk.pending > CROWD);
  }

  #member(run: Run<Node, Context>, node: Node, payload: Payload, context: Context, parent: Frame): Outcome {
    const { walk, role, memory } = parent;
    if (walk.isAbandoned) return this.#driver.cut(payload);
    if ((role === "collection" || role === "object") && this.#isFull(parent)) {
      const skipped = this.#driver.skip(payload, parent);
      parent.hasSkipped = true;
      return skipped;
    }
    if (memory) {
      walk.steps++;
      walk.unkept++;
    }
    const isKept = !this.#isFlat && parent.isHasty && typeof payload.value === "object" && !payload.issues?.length;
    const outcome = isKept
      ? this.#recall(run, node, payload, context, parent)
      : this.#run(run, node, payload, context, parent);
    if (outcome instanceof Promise) return countLater(outcome, parent);
    if (outcome.issues) parent.counted += outcome.issues.length;
    return outcome;
  }

  #isFull(frame: Frame): boolean {
    return frame.hasSkipped || (this.#driver.issuesIn(frame) >= frame.plenty && this.#isFinal(frame.payload, frame));
  }

  #isFinal({ issues }: Payload, { memory }: Frame): boolean {
    return !memory || !this.#driver.isForgivable?.(issues!.at(-1)!);
  }

  #recall(run: Run<Node, Context>, node: Node, payload: Payload, context: Context, parent: Frame): Outcome {
    const [{ value }, { walk }, memory] = [payload, parent, parent.memory!];
    const known = memory.results?.get(node)?.get(value);
    if (known) return copyOf(known);
    if (!this.#role) walk.noteNewPart(value);

    const before = walk.unkept;
    const outcome = this.#run(run, node, payload, context, parent);
    if (!(outcome instanceof Promise) && walk.unkept - before < WORTH_KEEPING) return outcome;
    walk.unkept = before;
    const results = (memory.results ??= new Map<object, Map<unknown, Outcome>>());
    if (!results.has(node)) results.set(node, new Map());
    results.get(node)!.set(value, outcome);
    return copyOf(outcome);
  }

  #run(run: Run<Node, Context>, node: Node, payload: Payload, context: Context, parent: Frame): Outcome {
    if (this.#isFlat) return run(node, payload, context, parent.leaf);
    const role = (this.#role ??= this.#open());
    const memory = parent.memory ?? (role === "fork" || role === "catch" ? {} : undefined);
    if (memory !== parent.memory) parent.walk.steps++;
    const frame = new Frame(parent.walk, role, payload, memory);
    const outcome = run(node, payload, context, frame);
    return outcome instanceof Promise ? this.#trimLater(outcome, frame) : this.#trim(outcome, frame);
  }

  #trimLater(outcome: Promise<Payload>, frame: Frame): Outcome {
    return outcome.then((settled) => this.#trim(settled, frame));
  }

  /** Each level on the way out adds to the path of every issue, so only plenty go on. */
  #trim(outcome: Payload, frame: Frame): Payload {
    const { issues } = outcome;
    if (!issues?.length) return outcome;
    const { plenty } = frame.walk;
    if (!frame.hasSkipped && (issues.length <= plenty || !this.#isFinal(outcome, frame))) return outcome;
    outcome.issues = issues.slice(0, plenty);
    return this.#driver.cut(outcome);
  }
}

function countLater(outcome: Promise<Payload>, parent: Frame): Promise<Payload> {
  parent.walk.pending++;
  return outcome.then((settled) => {
    parent.walk.pending--;
    parent.counted += settled.issues?.length ?? 0;
    return settled;
  });
}
