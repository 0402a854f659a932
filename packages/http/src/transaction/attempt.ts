import type { Run } from "../route/run.js";
import { Lease } from "./lease.js";

/** The `query` option of `transaction`. */
export type Query<Tx> = (tx: Tx, text: string, values: unknown[]) => PromiseLike<unknown>;

/** Something that is to happen only if a transaction commits. */
export interface Deferred {
  /** The subject of the log line, should it fail. */
  readonly failure: string;
  /** A message is sent before the answer, as it is outside a transaction. A callback does not keep the client waiting. */
  readonly kind: "message" | "callback";
  readonly work: () => unknown;
}

/** An error with the errors that caused it. Libraries wrap those of their drivers. */
export function causesOf(error: unknown): Set<unknown> {
  const chain = new Set([error]);
  for (const link of chain) if ((link as Error | undefined)?.cause) chain.add((link as Error).cause);
  return chain;
}

function isFromPostgres(error: unknown): boolean {
  const { severity, code } = Object(error) as Record<string, unknown>;
  return typeof severity === "string" && typeof code === "string" && /^[\dA-Z]{5}$/.test(code);
}

/** One transaction in the database, from the moment that the library hands it over. A `begin` that retries has several. */
export class Attempt<Tx = unknown> {
  state: "open" | "committing" | "committed" | "rolled back" = "open";
  /** What the app is given in place of the library's object. */
  readonly tx: Tx;
  readonly deferred: Deferred[] = [];
  /** Runs a statement in the transaction, if the app has said how. */
  readonly query: ((text: string, values: unknown[]) => Promise<unknown>) | undefined;
  /** What the run failed with, once the transaction is rolled back. */
  error: unknown;
  readonly #run: Run;
  readonly #lease: Lease;
  readonly #probe: (() => PromiseLike<unknown>) | undefined;
  #hasFailedCall = false;
  /** The failed statement that PostgreSQL has not been seen to recover from. */
  #abortedBy: unknown;

  constructor(run: Run, original: Tx, query: Query<Tx> | undefined) {
    this.#run = run;
    this.#lease = new Lease({
      onSuccess: () => (this.#abortedBy = undefined),
      onFailure: (error) => {
        this.#hasFailedCall = true;
        if ([...causesOf(error)].some(isFromPostgres)) this.#abortedBy ??= error;
      },
      onSavepoint: () => {
        const [kept, abortedBy] = [this.deferred.length, this.#abortedBy];
        return () => {
          this.deferred.splice(kept);
          this.#abortedBy = abortedBy;
        };
      },
    });
    this.tx = this.#lease.lend(original);
    this.query = query && (async (text, values) => query(this.tx, text, values));
    this.#probe = query && (() => query(original, "select 1", []));
  }

  /**
   * Takes the transaction from the app, and throws if it cannot commit. After a failed statement PostgreSQL takes
   * COMMIT for ROLLBACK and reports no error, and no library tells its caller.
   */
  async prepareCommit(): Promise<void> {
    this.state = "committing";
    this.#lease.end(() => this.refusal());
    await this.#lease.settled();
    if (!this.#hasFailedCall) return;
    const cause = this.#probe ? await this.#askDatabase(this.#probe) : this.#abortedBy;
    if (cause)
      throw new Error(
        `${this.#run.name} went on after a statement had failed, so its transaction cannot commit. Let the error through, or put the statement in a savepoint.`,
        { cause },
      );
  }

  rollBack(error: unknown): void {
    this.state = "rolled back";
    this.error = error;
    this.#lease.end(() => this.refusal());
  }

  /** The error for code that uses the transaction after its end. */
  refusal(): Error {
    const subject = `The transaction of ${this.#run.name}`;
    if (this.state !== "rolled back")
      return new Error(`${subject} has ended. Work that outlasts the handler needs its own: use app.run with around.`);
    const reason = this.error instanceof Error ? `: ${this.error.message}` : ".";
    return new Error(`${subject} was rolled back${reason}`, { cause: this.error });
  }

  async #askDatabase(probe: () => PromiseLike<unknown>): Promise<unknown> {
    try {
      await probe();
      return undefined;
    } catch (error) {
      return this.#abortedBy ?? error;
    }
  }
}
