// Which transactions the running code is inside, and the work that waits for them to commit.
import { AsyncLocalStorage } from "node:async_hooks";
import { logError, LOGGER } from "../pipeline/logger.js";
import type { Message, Run } from "../route/run.js";
import type { Attempt, Deferred } from "./attempt.js";

/** Where some code is running. */
export interface Context {
  readonly run?: Run;
  /** The open transactions of the run by their tokens, outermost first. */
  readonly attempts: ReadonlyMap<object, Attempt>;
}

const OUTSIDE: Context = { attempts: new Map() };

/** One for every loaded copy of this package. It costs nothing until a run first enters it. */
const storage = (): AsyncLocalStorage<Context> =>
  ((globalThis as Record<symbol, AsyncLocalStorage<Context>>)[Symbol.for("di-http.transaction-storage")] ??=
    new AsyncLocalStorage());

export const activeContext = (): Context => storage().getStore() ?? OUTSIDE;

export const enter = <T>(context: Context, work: () => T): T => storage().run(context, work);

/** A run is in no transaction as it begins, though the timer or the call that starts it may be. */
export function enterRun(run: Run, next: () => void): void {
  enter({ run, attempts: OUTSIDE.attempts }, next);
}

export function report(run: Run | undefined, error: unknown, subject: string): Promise<void> {
  return logError(() => (run ? run.scope.resolveAsync(LOGGER) : console), error, subject);
}

/** The transactions that have not committed, innermost first. */
const uncommitted = ({ attempts }: Context): Attempt[] =>
  [...attempts.values()].filter(({ state }) => state !== "committed").toReversed();

/** Gives whether the work succeeded. */
async function perform(run: Run | undefined, { work, failure }: Deferred): Promise<boolean> {
  try {
    await work();
    return true;
  } catch (error) {
    await report(run, error, failure);
    return false;
  }
}

/** Does work that waited for a commit, or passes it to the next transaction out. Resolves once messages are sent. */
export async function release(context: Context, deferred: readonly Deferred[]): Promise<void> {
  const { run } = context;
  const [outer] = uncommitted(context);
  if (outer) return deferred.forEach((each) => outer.deferred.push(each));

  const sending: Promise<boolean>[] = [];
  let isInOrder = true;
  for (const each of deferred) {
    const done = perform(run, each);
    if (each.kind === "callback") run?.waitUntil(done);
    // Messages go one by one, to keep their order. Once one has failed, the rest do not each wait out the same outage.
    else if (isInOrder) isInOrder = await done;
    else sending.push(done);
  }
  await Promise.all(sending);
}

/** The `onSend` hook: a message is written in the transaction if its sender can do that, and otherwise held. */
export async function sendOnCommit(message: Message, next: () => Promise<void>): Promise<void> {
  const attempts = message.immediately ? [] : uncommitted(activeContext());
  if (!attempts[0]) return next();
  const failed = attempts.find(({ state }) => state === "rolled back");
  if (failed) throw failed.refusal();

  const writer = attempts.find(({ state, query }) => state === "open" && query);
  if (message.joinTransaction?.({ id: attempts.at(-1)!, query: writer?.query })) return next();
  const subject = message.id ? `The message ${message.id}` : "A message";
  const failure = `${subject} for "${message.destination}" could not be sent after its transaction had committed`;
  attempts[0].deferred.push({ kind: "message", work: next, failure });
}

/**
 * Calls `callback` once the running transaction has committed, and never if it is rolled back. Outside a transaction it
 * calls `callback` at once. A failure is logged.
 *
 * @example
 * afterCommit(() => cache.delete(invoice.id));
 */
export function afterCommit(callback: () => unknown): void {
  if (typeof callback !== "function") throw new TypeError("afterCommit takes a function.");
  const context = activeContext();
  const failure = `An afterCommit callback${context.run ? ` of ${context.run.name}` : ""} failed`;
  void release(context, [{ kind: "callback", work: callback, failure }]);
}
