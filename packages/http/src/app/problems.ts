import type { Key, Problem } from "@di-http/core";
import { sameAcrossCopies } from "@di-http/core/internal";

/** A fault found before the first request: one of the container's, or one in the jobs or a config. Any other is of the kind `"route"`. */
export interface StartupProblem extends Omit<Problem, "kind" | "key"> {
  readonly kind: Problem["kind"] | "route" | "job" | "config";
}

/** An app that cannot start, with every reason at once. */
export class StartupError extends Error {
  override name = "StartupError";
  readonly code = "STARTUP_FAILED";
  readonly problems: readonly StartupProblem[];

  constructor(problems: readonly StartupProblem[]) {
    super(["The app cannot start:", ...problems.map(({ message }) => message)].join("\n- "));
    this.problems = problems;
  }

  static {
    sameAcrossCopies(this, "StartupError");
  }
}

/** What must hold before an app can work. Finding it out constructs nothing. */
export interface Requirements {
  /** Every key that the app may resolve, with the first thing that needs it. */
  readonly roots: ReadonlyMap<Key, string>;
  /** The roots, and all that they depend on. */
  readonly keys: ReadonlySet<Key>;
  /** The faults that are not the container's. */
  readonly problems: readonly StartupProblem[];
}

export function problemAt(where: string, reason: string, kind: StartupProblem["kind"] = "route"): StartupProblem {
  return { kind, path: [where], message: `${where}: ${reason}` };
}

/** Runs `work`, and notes its failure rather than stopping at it. */
export function noting<T>(
  problems: StartupProblem[],
  where: string,
  work: () => T[] | void,
  kind?: StartupProblem["kind"],
): T[] {
  try {
    return work() ?? [];
  } catch (error) {
    problems.push(problemAt(where, (error as Error).message, kind));
    return [];
  }
}
