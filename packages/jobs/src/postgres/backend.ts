import { setImmediate as turn } from "node:timers/promises";
import { DEFAULT_SCHEMA, quoteSchemaName } from "bullmq";
import type { Pool, PoolConfig } from "pg";
import type { JobBackend, Placement, Query } from "../backends/backend.js";
import { BullMqBackend } from "../bullmq/backend.js";
import type { Named } from "../define/definition.js";
import { requireCount } from "../define/numbers.js";
import { checkOptions } from "../define/options.js";
import type { Message } from "../message/message.js";
import { addJobs, idIn, jobText } from "./add.js";
import { PgConnection } from "./connection.js";

/** Options of `postgres`. */
export interface PostgresOptions {
  /** A PostgreSQL URL, the options of a `pg` pool, or such a pool, whose settings are copied. */
  connection: string | PoolConfig | Pool;
  /** Holds BullMQ's tables. Apps that share a database but not their jobs each need their own. `"bullmq"` by default. */
  schema?: string | undefined;
  /** Whether to create the schema, and bring it up to date, on connecting. `true` by default. */
  migrate?: boolean | undefined;
  /** In milliseconds: a job whose process shows no life for this long goes to another. 30,000 by default. */
  stalledAfter?: number | undefined;
}

/** How many jobs one statement adds at most. */
const LARGEST_BATCH = 100;

class PostgresBackend extends BullMqBackend<PgConnection> {
  #batch: { readonly jobs: string[]; readonly added: Promise<unknown> } | undefined;

  override async send(queue: Named, message: Message, placement: Placement): Promise<string> {
    const job = jobText(queue, message, placement);
    // A key takes a lock, which the other jobs of a batch should not wait for.
    if (placement.key) return idIn(await this.ask(() => this.#add([job])));
    await this.ask(() => this.#addWithOthers(job));
    return message.id;
  }

  async write(queue: Named, message: Message, placement: Placement, query: Query): Promise<string> {
    if (!this.adding.hasSchema) await this.reach();
    const result = await query(...addJobs(this.adding.schema, [jobText(queue, message, placement)]));
    return placement.key ? idIn(result) : message.id;
  }

  #add(jobs: readonly string[]): Promise<unknown> {
    return this.adding.query(...addJobs(this.adding.schema, jobs));
  }

  /**
   * Has the jobs of one turn share a statement and its commit. Round trips are most of what a job costs, and saving some
   * pays for validation and the scope: see the benchmark's `jobs` case.
   */
  #addWithOthers(job: string): Promise<unknown> {
    if (!this.#batch || this.#batch.jobs.length === LARGEST_BATCH) {
      const jobs: string[] = [];
      const added = turn().then(() => {
        if (this.#batch?.jobs === jobs) this.#batch = undefined;
        return this.#add(jobs);
      });
      this.#batch = { jobs, added };
    }
    this.#batch.jobs.push(job);
    return this.#batch.added;
  }
}

function configOf(connection: PostgresOptions["connection"]): PoolConfig {
  if (typeof connection === "string") return { connectionString: connection };
  if (!("connect" in connection)) return connection;
  if (!connection.options) throw new TypeError("postgres takes a pg pool, not a single client or another library's.");
  // A pool keeps its password out of sight of a spread.
  return { ...connection.options, password: connection.options.password };
}

/**
 * Keeps jobs and schedules in PostgreSQL, for any number of processes. It needs the packages `bullmq` and `pg`.
 *
 * @example
 * useContainer().registerValue(JOB_BACKEND, postgres({ connection: "postgres://localhost/shop" }));
 */
export function postgres(options: PostgresOptions): JobBackend {
  checkOptions("postgres", options, ["connection", "schema", "migrate", "stalledAfter"]);
  const { connection, schema = DEFAULT_SCHEMA, migrate = true, stalledAfter = 30_000 } = options ?? {};
  // Given nothing, pg would try localhost, which hides an unset variable.
  const isGiven = typeof connection === "string" ? connection : Object.values(connection ?? {}).some(Boolean);
  if (!isGiven) throw new TypeError("postgres needs a connection: a PostgreSQL URL, a pg pool or the options of one.");
  if (typeof migrate !== "boolean") throw new TypeError("migrate must be true or false.");
  quoteSchemaName(schema);
  requireCount(stalledAfter, "stalledAfter");
  const settings = { config: configOf(connection), schema, migrate };
  return { open: (log) => new PostgresBackend((purpose) => new PgConnection(settings, purpose, log), stalledAfter) };
}
