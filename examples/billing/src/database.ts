import { fileURLToPath } from "node:url";
import { token } from "@di-http/core";
import { LOGGER, type Logger } from "@di-http/http";
import { transaction } from "@di-http/http/transaction";
import { sql, type SQL } from "drizzle-orm";
import { drizzle } from "drizzle-orm/node-postgres";
import { migrate } from "drizzle-orm/node-postgres/migrator";
import type { PgDatabase, PgQueryResultHKT } from "drizzle-orm/pg-core";
import { Pool } from "pg";
import { Env } from "./env.js";

export type Database = PgDatabase<PgQueryResultHKT>;
type Connection = Database & { close(): Promise<void> };

const migrations = { migrationsFolder: fileURLToPath(new URL("../migrations", import.meta.url)) };

async function openPostgres(connectionString: string, logger: Logger): Promise<Connection> {
  const pool = new Pool({ connectionString, connectionTimeoutMillis: 5000 });
  // pg reports a lost connection as an event, on the client and on the pool. An event with no listener ends the process.
  pool.on("connect", (client) => client.on("error", (error) => logger.error(error, "A database connection was lost")));
  pool.on("error", () => {});

  const client = await pool.connect();
  try {
    // Processes that start together take turns. Closing the connection frees the lock.
    await client.query("select pg_advisory_lock(hashtext('migrations'))");
    await migrate(drizzle(client), migrations);
  } finally {
    client.release(true);
  }
  return Object.assign(drizzle(pool), { close: () => pool.end() });
}

/** For code outside a transaction, such as authentication. Inside one, use `Tx`: PGlite has no second connection. */
export const DB = token("DB", {
  deps: [Env, LOGGER],
  async factory(env, logger): Promise<Connection> {
    if (env.DATABASE_URL) return openPostgres(env.DATABASE_URL, logger);
    const { openPglite } = await import("./pglite.js");
    return openPglite(env.PGLITE_DIR, migrations);
  },
  dispose: (db: Connection) => db.close(),
});

/** Turns text with `$1`, `$2` and so on, in that order, into a statement of Drizzle's. */
const statement = (text: string, values: unknown[]): SQL =>
  sql.join(text.split(/\$\d+/).map((part, at) => (at ? sql`${values[at - 1]}${sql.raw(part)}` : sql.raw(part))));

/** The transaction of the running request or job. With `query`, a job on PostgreSQL is written in it too. */
export const Tx = transaction<Database>(DB, (db, work) => db.transaction(work), {
  query: (tx, text, values) => tx.execute(statement(text, values)),
});
