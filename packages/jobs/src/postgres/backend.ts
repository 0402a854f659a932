import { DEFAULT_SCHEMA, quoteSchemaName } from "bullmq";
import type { Pool, PoolConfig } from "pg";
import type { JobBackend, Placement, Query } from "../backends/backend.js";
import { BullMqBackend } from "../bullmq/backend.js";
import type { Named } from "../define/definition.js";
import { requireCount } from "../define/numbers.js";
import { checkOptions } from "../define/options.js";
import type { Message } from "../message/message.js";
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

/** A NUL or half a surrogate pair, as `JSON.stringify` writes them. */
const UNFIT_FOR_JSONB = /\\u(?:0000|d[89a-f])/;

/**
 * BullMQ's own `add` finds this function through `search_path`, which in the caller's transaction is the caller's. The
 * arguments are part of a schema that older clients must keep working with. Each value is text, as every driver can send.
 */
const addJobIn = (schema: string): string =>
  `select ${schema}.add_job($1::text, $2::text, $3::text, $4::text::jsonb, $5::text::jsonb, 0, $6::text::bigint, $7::text::bigint, 1, null, null, null, nullif($8::text, ''), null, false) as id`;

class PostgresBackend extends BullMqBackend<PgConnection> {
  async write({ name }: Named, message: Message, { delay, key }: Placement, query: Query): Promise<string> {
    if (!this.adding.hasSchema) await this.reach();
    const { id } = message;
    const options = { jobId: id, delay, attempts: 0, ...(key && { deduplication: { id: key } }) };
    const json = [this.storable(message), options, Math.ceil(delay), Date.now()].map((value) => JSON.stringify(value));
    const result = await query(addJobIn(this.adding.schema), [name, id, name, ...json, key ?? ""]);
    if (!key) return id;
    const rows: unknown = Array.isArray(result) ? result : (result as { rows?: unknown } | undefined)?.rows;
    const holder = (rows as { id?: unknown }[] | undefined)?.[0]?.id;
    if (typeof holder === "string") return holder;
    throw new TypeError("The query option of transaction() must resolve to the rows, or to { rows }.");
  }

  /** What `jsonb` would refuse is stored as JSON text, which a consumer reads as it does a message from SQS. */
  protected override storable(message: Message): Message | string {
    const text = JSON.stringify(message);
    return UNFIT_FOR_JSONB.test(text) ? text : message;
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
