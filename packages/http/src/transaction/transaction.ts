import { token, type Key, type Token } from "@di-http/core";
import { checkOptions, nameOf, sharedToken } from "@di-http/core/internal";
import type { Module } from "../app/hooks.js";
import { defineModule } from "../app/module.js";
import type { Run } from "../route/run.js";
import { Attempt, causesOf, type Query } from "./attempt.js";
import { checkTransactions, TRANSACTION } from "./check.js";
import { activeContext, enter, enterRun, release, report, sendOnCommit, type Context } from "./context.js";

/** Options of `transaction`. */
export interface TransactionOptions<Tx> {
  /**
   * Runs SQL whose parameters are `$1`, `$2` and so on, each once and in that order, and gives the rows or `{ rows }`.
   * With it, jobs on `postgres()` are written in the transaction itself.
   */
  query?: Query<Tx> | undefined;
}

/** What `transaction` makes: the key of the running transaction, and the hook for `around` that begins it. */
export interface Transaction<Tx> extends Token<Tx> {
  readonly deps: readonly Key[];
  readonly around: (run: Run, next: () => Promise<unknown>) => Promise<unknown>;
}

/** `drizzle()` gives its database type joined with `{ $client }`, which Drizzle's transactions lack. */
type WithoutClient<Db> = Db extends { $client: infer Client }
  ? Db extends (infer Base) & { $client: Client }
    ? Base
    : Db
  : Db;

type Work<Tx> = (tx: Tx) => Promise<void>;

const transactionsModule = (): Module =>
  sharedToken("TRANSACTIONS", () =>
    defineModule({
      name: "transactions",
      setup(hooks) {
        hooks.onCheck(checkTransactions);
        hooks.onRun(enterRun);
        hooks.onSend(sendOnCommit);
      },
    }),
  );

/** One run's way through `begin`. The outcome is judged by what `work` saw, since `begin` is the app's code and may err. */
class Unit<Tx> {
  readonly #token: Transaction<Tx>;
  readonly #run: Run;
  readonly #outer: Context;
  readonly #query: Query<Tx> | undefined;
  #attempt: Attempt<Tx> | undefined;
  #isOver = false;

  constructor(key: Transaction<Tx>, run: Run, outer: Context, query: Query<Tx> | undefined) {
    this.#token = key;
    this.#run = run;
    this.#outer = outer;
    this.#query = query;
  }

  async perform(begin: (work: Work<Tx>) => PromiseLike<unknown>, next: () => Promise<unknown>): Promise<void> {
    let failure: { error: unknown } | undefined;
    try {
      await begin((tx) => this.#work(tx, next));
    } catch (error) {
      failure = { error };
    }
    this.#isOver = true;

    const attempt = this.#attempt;
    if (attempt?.state === "rolled back") {
      await this.#reportRollback(attempt.error, failure);
      // The very error, and no library's wrapping of it, is what gives the client the handler's own answer.
      throw attempt.error;
    }
    if (!failure && attempt?.state === "committing") {
      attempt.state = "committed";
      return release(this.#outer, attempt.deferred);
    }
    const error = failure ? failure.error : this.#misuse(attempt ? "did not wait for work" : "never called work");
    attempt?.rollBack(error);
    throw error;
  }

  async #work(original: Tx, next: () => Promise<unknown>): Promise<void> {
    const run = this.#run;
    // Once `next` has succeeded it does not run the handler again, so a further transaction would commit nothing.
    if (this.#isOver || (this.#attempt && this.#attempt.state !== "rolled back"))
      throw this.#misuse("may call work again only after work has failed. To retry a commit, use an outer around hook");

    const attempt = (this.#attempt = new Attempt(run, original, this.#query));
    const attempts = new Map(this.#outer.attempts).set(this.#token, attempt as Attempt);
    run.scope.set(this.#token, attempt.tx);
    try {
      await enter({ run, attempts }, next);
      if (this.#isOver) return;
      // A job that a shutdown has cut off goes back to its queue, so this run of it must leave nothing.
      if (run.kind !== "request") run.signal.throwIfAborted();
      run.cancelTimeout();
      await attempt.prepareCommit();
    } catch (error) {
      attempt.rollBack(error);
      // A `begin` that has not waited would leave this rejection unhandled.
      if (!this.#isOver) throw error;
    }
  }

  async #reportRollback(error: unknown, failure: { error: unknown } | undefined): Promise<void> {
    if (failure && causesOf(failure.error).has(error)) return;
    const cause = failure ? failure.error : this.#misuse("must reject when work does");
    await report(this.#run, cause, `Rolling back the transaction of ${this.#run.name} failed`);
  }

  #misuse(reason: string): Error {
    return new Error(`The begin function of ${this.#token.description} ${reason}.`);
  }
}

/**
 * Makes a key for the running transaction, which is also the hook for `around` that begins one. `begin` is the database
 * library's own callback transaction. It commits before the answer is sent, or the job counts as done.
 *
 * @example
 * export const Tx = transaction(DB, (db, work) => db.transaction(work));
 */
export function transaction<Db, Tx = WithoutClient<Db>>(
  key: Key<Db>,
  begin: (db: Db, work: (tx: Tx) => Promise<void>) => PromiseLike<unknown>,
  options: TransactionOptions<Tx> = {},
): Transaction<Tx> {
  checkOptions("transaction", options, "query");
  const { query } = options ?? {};
  if (key == null) throw new TypeError("transaction needs the database's key. An import cycle can leave it undefined.");
  if (typeof begin !== "function")
    throw new TypeError("transaction needs a function that begins one, such as (db, work) => db.transaction(work).");
  if (query !== undefined && typeof query !== "function")
    throw new TypeError("query must be a function, such as (tx, text, values) => tx.query(text, values).");

  const module = transactionsModule();
  const description = `transaction(${nameOf(key)})`;
  const outside = (): Tx => {
    throw new Error(
      `${description} was asked for outside its transaction. Middleware and policies run before that begins, and a handler needs it in @Around.`,
    );
  };

  async function around(run: Run, next: () => Promise<unknown>): Promise<unknown> {
    const active = activeContext();
    const outer: Context = active.run === run ? active : { run, attempts: new Map() };
    if (outer.attempts.has(self)) return next();
    // A hook of the app's own may call this one without having it in its `deps`.
    run.scope.resolve(module)();
    const db = await run.scope.resolveAsync(key);
    return new Unit(self, run, outer, query).perform((work) => begin(db, work), next);
  }

  const self: Transaction<Tx> = Object.assign(
    token<Tx>(description, { lifetime: "scoped", deps: [module], factory: outside }),
    { deps: [key, module], around, [TRANSACTION]: true },
  );
  return self;
}
