// What BullMQ leaves to its caller on PostgreSQL: waiting out an outage, as ioredis does for Redis, and the schema.
import { setImmediate as turn, setTimeout as sleep } from "node:timers/promises";
import {
  assertSchemaCompatibility,
  LATEST_SCHEMA_VERSION,
  PostgresConnection,
  PostgresQueueBackend,
  quoteSchemaName,
  runMigrations,
  SchemaMigrationRequiredError,
  type PgPool,
  type PgQueryable,
  type PgQueryResult,
} from "bullmq";
import type { PoolConfig } from "pg";
import { newsFilter, PATIENCE, type Connection, type Purpose } from "../bullmq/connection.js";
import type { Log } from "../run/log.js";
import { within } from "../run/timers.js";
import { isOutage, SchemaPool } from "./pool.js";

interface Settings {
  readonly config: PoolConfig;
  readonly schema: string;
  readonly migrate: boolean;
}

/** In milliseconds: the wait between tries to reach the server. */
const RETRY_DELAY = 250;
/** A deadlock and a failure to serialize undo the statement, which can then be sent again. */
const CONFLICT = /^40(?:001|P01)$/;

const CLAIM = `
  with previous as (select value from meta where queue = $1 and field = 'claimant'),
    claimed as (
      insert into meta values ($1, 'claimant', $2) on conflict (queue, field) do update set value = excluded.value
    )
  select value from previous`;

/** BullMQ would keep the failure of its first try to connect for good. `PgConnection` sees to readiness instead. */
class SharedConnection extends PostgresConnection {
  override async waitUntilReady(): Promise<void> {}
}

/** The server can be reached, but its schema cannot be used. */
class SchemaError extends Error {}

export class PgConnection implements Connection {
  readonly server = "PostgreSQL";
  readonly namespace = "schema";
  readonly options = { connection: {}, skipMetasUpdate: true };
  readonly factory: Connection["factory"];
  /** Quoted, for use in SQL. */
  readonly schema: string;
  isReady = false;
  hasSchema = false;
  outage: Error | undefined;
  readonly #settings: Settings;
  readonly #purpose: Purpose;
  readonly #log: Log;
  readonly #pool: SchemaPool;
  readonly #isNews = newsFilter();
  readonly #waiting = new Set<() => void>();
  readonly #statements = new Set<Promise<unknown>>();
  #redial: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(settings: Settings, purpose: Purpose, log: Log) {
    this.#settings = settings;
    this.#purpose = purpose;
    this.#log = log;
    this.schema = quoteSchemaName(settings.schema);
    this.#pool = new SchemaPool(settings.config, settings.schema, () => this.#suspect());
    const pool = {
      query: (text: string, values?: unknown[]) => this.query(text, values),
      connect: () => this.#pool.listener(),
      end: async () => {},
      on: () => pool,
    };
    const shared = new SharedConnection(pool as unknown as PgPool).setMaxListeners(Infinity);
    this.factory = (name, options) => new PostgresQueueBackend(shared, name, options as never) as never;
    void this.#dial();
  }

  get fault(): string | undefined {
    const { outage } = this;
    return outage instanceof SchemaError || (outage && !isOutage(outage))
      ? `cannot be used: ${outage.message}`
      : undefined;
  }

  readonly report = (error: Error): void => {
    if (this.#closed || !this.isReady) return;
    // A lost connection is logged only if the server then proves to be gone.
    if (isLostConnection(error)) this.#suspect();
    else if (this.#isNews(error)) void this.#log.error(error, "BullMQ reported an error");
  };

  ready(milliseconds: number): Promise<boolean> {
    return new Promise((resolve) => {
      const proceed = (): void => {
        clearTimeout(timer);
        this.#waiting.delete(proceed);
        resolve(this.isReady);
      };
      const timer = setTimeout(proceed, milliseconds);
      this.#waiting.add(proceed);
      if (this.isReady || this.#closed) proceed();
    });
  }

  onReady(listener: () => void): void {
    this.#waiting.add(listener);
  }

  /** A worker's statement waits for the server to be back, or a job that has succeeded would be recorded as failed. */
  async query(text: string, values?: unknown[]): Promise<PgQueryResult> {
    for (;;) {
      while (!this.isReady && !this.#closed && this.#purpose === "run") await this.ready(PATIENCE);
      // As BullMQ does once it has closed: a rejection would only start a worker's retries.
      if (this.#closed && this.#purpose === "run") return new Promise(() => {});
      const statement = this.#pool.query(text, values);
      this.#statements.add(statement);
      try {
        return await statement;
      } catch (error) {
        if (CONFLICT.test((error as { code?: string }).code ?? "")) continue;
        if (isOutage(error)) this.#suspect();
        if (!isOutage(error) || this.#purpose === "add") throw error;
      } finally {
        this.#statements.delete(statement);
      }
      await sleep(RETRY_DELAY);
    }
  }

  async claim(queue: string, claimant: string, milliseconds: number): Promise<string | undefined> {
    const { rows } = await this.query(CLAIM, [queue, JSON.stringify([claimant, Date.now() + milliseconds])]);
    const [previous, until] = JSON.parse((rows as { value: string }[])[0]?.value ?? "[]") as [string, number];
    return until > Date.now() ? previous : undefined;
  }

  /** The answer to a job's end may bring another job, to be put back, so one statement can lead to the next. */
  async flush(milliseconds: number): Promise<void> {
    const drain = async (): Promise<void> => {
      for (await turn(); this.#statements.size; await turn()) await Promise.allSettled(this.#statements);
    };
    if (this.isReady) await within(milliseconds, drain());
  }

  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    this.isReady = false;
    clearTimeout(this.#redial);
    for (const proceed of this.#waiting) proceed();
    await within(PATIENCE, this.#pool.end());
    this.#pool.destroy();
  }

  /** A connection was lost, so statements wait until the server is known to be there. */
  #suspect(): void {
    if (!this.isReady) return;
    this.isReady = false;
    void this.#dial();
  }

  async #dial(): Promise<void> {
    const purpose = `to ${this.#purpose} jobs`;
    try {
      await this.#pool.use((client) => this.#prepare(client));
    } catch (error) {
      if (this.#closed) return;
      const isFirst = !this.outage;
      this.outage = error as Error;
      if (isFirst)
        void this.#log.error(error, `PostgreSQL cannot be ${this.fault ? "used" : "reached"} ${purpose}. Trying again`);
      this.#redial = setTimeout(() => void this.#dial(), RETRY_DELAY);
      return;
    }
    if (this.#closed) return;
    if (this.outage) void this.#log.info({ backend: "postgres" }, `PostgreSQL can be reached again ${purpose}`);
    this.outage = undefined;
    this.isReady = this.hasSchema = true;
    for (const proceed of this.#waiting) proceed();
  }

  /** Looks before it migrates, so that a role which may not change a schema can use one that is up to date. */
  async #prepare(client: PgQueryable): Promise<void> {
    const { schema, migrate } = this.#settings;
    // A standby answers reads, and would pass for a server that is back.
    const { rows } = await client.query<{ transaction_read_only: string }>("show transaction_read_only");
    if (rows[0]?.transaction_read_only === "on") throw new Error("The server is read-only.");
    const version = await assertSchemaCompatibility(client, schema).catch((error: unknown) => {
      if (error instanceof SchemaMigrationRequiredError) return 0;
      throw error;
    });
    if (version >= LATEST_SCHEMA_VERSION) return;
    const state = version ? "out of date" : "missing";
    if (!migrate)
      throw new SchemaError(`The schema ${this.schema} is ${state}, and migrate is false. Run BullMQ's runMigrations.`);
    await runMigrations(client, schema);
  }
}

/** Of the errors that reach a worker, those of its listening client. The others with no `severity` are BullMQ's own. */
function isLostConnection(error: Error): boolean {
  if ("severity" in error) return isOutage(error);
  return "syscall" in error || error.message.startsWith("Connection terminated");
}
