import type { AroundHook } from "../route/run.js";
import { ignore } from "../maybe-promise.js";
import { callable } from "./callable.js";
import { ALWAYS, settlesWithin } from "./deadline.js";
import type { BaseRun } from "./run.js";
import type { Roots } from "./step.js";

/** Does the work of a run inside its around hooks. */
export type Surround = (run: BaseRun, work: () => unknown) => Promise<unknown>;

/** In milliseconds: how long a run that has timed out keeps its scope, for its hooks to undo their part. */
const UNWINDING = 1000;

/** Nothing begins after the deadline, and what has begun is not waited for past it. */
function withinDeadline(run: BaseRun, work: () => unknown): Promise<unknown> {
  const { deadline } = run;
  if (deadline?.error) return Promise.reject(deadline.error);
  try {
    const result = Promise.resolve(work());
    return deadline ? deadline.race(result, ALWAYS) : result;
  } catch (error) {
    return Promise.reject(error);
  }
}

function compileHook(hook: AroundHook, inner: (run: BaseRun, work: () => unknown) => unknown, roots: Roots): Surround {
  const call = callable(hook, "around", roots);
  const subject = "name" in hook && hook.name ? `The around hook ${hook.name}` : "An around hook";

  // Written without `async`, since `current` makes each promise costly on Node 20.
  return (run, work) => {
    let attempt: Promise<unknown> | undefined;
    let state: "idle" | "pending" | "done" | "closed" = "idle";
    let result: unknown;
    // After a failure `next` does the work again, which is how a hook retries.
    const next = (): Promise<unknown> => {
      if (state !== "idle") return attempt ?? Promise.reject(new Error(`${subject} called next() after it had ended.`));
      state = "pending";
      attempt = withinDeadline(run, () => inner(run, work));
      attempt.then(
        (value) => {
          result = value;
          if (state === "pending") state = "done";
        },
        () => state === "pending" && (state = "idle"),
      );
      return attempt;
    };
    // A hook cannot change the outcome of the work, short of throwing.
    const onReturn = (): unknown => {
      const isDone = state === "done";
      state = "closed";
      if (!attempt) throw new Error(`${subject} ended without calling next().`);
      return isDone ? result : attempt;
    };
    const onThrow = (error: unknown): Promise<never> => {
      // The work that the hook has not waited for still needs its scope.
      if (state === "pending") run.waitUntil(attempt!.catch(ignore));
      state = "closed";
      return Promise.reject(error);
    };
    try {
      return Promise.resolve(call(run, run, next)).then(onReturn, onThrow);
    } catch (error) {
      return onThrow(error);
    }
  };
}

/** The first hook is the outermost. There must be one. */
export function compileAround(hooks: readonly AroundHook[], roots: Roots): Surround {
  const surround = hooks.reduceRight<(run: BaseRun, work: () => unknown) => unknown>(
    (inner, hook) => compileHook(hook, inner, roots),
    (_, work) => work(),
  ) as Surround;

  return (run, work) => {
    const outcome = surround(run, work);
    // The failure is answered at the deadline, while the hooks may still be rolling back.
    const { deadline } = run;
    if (deadline) run.onEnd(() => deadline.error && settlesWithin(UNWINDING, outcome));
    return outcome;
  };
}
