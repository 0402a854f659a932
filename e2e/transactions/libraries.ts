// Each database library, wired as the manual shows, behind the few operations that the cases need.
import { token, type Token } from "@di-http/core";
import { transaction, type Transaction } from "@di-http/http/transaction";
import { sql as drizzleSql } from "drizzle-orm";
import { drizzle, type NodePgDatabase } from "drizzle-orm/node-postgres";
import { pgTable, text } from "drizzle-orm/pg-core";
import { CompiledQuery, Kysely, PostgresDialect, sql as kyselySql } from "kysely";
import type { Pool, PoolClient } from "pg";

export const POOL = token<Pool>("POOL");

export interface Library<Tx = unknown> {
  name: string;
  /** Without `query`, and with it. */
  plain: Transaction<Tx>;
  querying: Transaction<Tx>;
  /** Builds a statement that inserts a note, and gives the function that sends it. */
  prepare(tx: Tx, note: string): () => PromiseLike<unknown>;
  /** Reads the notes, by way of a subquery where the library builds those. */
  read(tx: Tx): Promise<{ text: string }[]>;
  execute(tx: Tx, statement: string): PromiseLike<unknown>;
  savepoint(tx: Tx, work: (tx: Tx) => Promise<unknown>): Promise<unknown>;
}

function bothOf<Db, Tx>(
  key: Token<Db>,
  begin: (db: Db, work: (tx: Tx) => Promise<void>) => PromiseLike<unknown>,
  query: (tx: Tx, text: string, values: unknown[]) => PromiseLike<unknown>,
) {
  return { plain: transaction(key, begin), querying: transaction(key, begin, { query }) };
}

function savepointBy<Tx>(execute: Library<Tx>["execute"]): Library<Tx>["savepoint"] {
  return async (tx, work) => {
    await execute(tx, "savepoint one");
    await work(tx).catch(async (error) => {
      await execute(tx, "rollback to one");
      throw error;
    });
  };
}

const notes = pgTable("notes", { text: text().notNull() });
const DRIZZLE = token("DRIZZLE", { deps: [POOL], factory: (pool) => drizzle(pool, { schema: { notes } }) });
type Drizzle = Pick<NodePgDatabase<{ notes: typeof notes }>, "insert" | "select" | "execute" | "transaction">;

export const onDrizzle: Library<Drizzle> = {
  name: "Drizzle",
  ...bothOf(
    DRIZZLE,
    (db, work: (tx: Drizzle) => Promise<void>) => db.transaction(work),
    (tx, text, values) => tx.execute(drizzleSql(text.split(/\$\d+/) as never, ...values)),
  ),
  prepare(tx, text) {
    const statement = tx.insert(notes).values({ text });
    return () => statement;
  },
  async read(tx) {
    const inner = tx.select().from(notes).as("inner");
    return tx.select({ text: inner.text }).from(inner).orderBy(inner.text);
  },
  execute: (tx, statement) => tx.execute(statement),
  savepoint: (tx, work) => tx.transaction(work),
};

type Tables = Kysely<{ notes: { text: string } }>;
const KYSELY = token("KYSELY", {
  deps: [POOL],
  factory: (pool): Tables => new Kysely({ dialect: new PostgresDialect({ pool }) }),
  // The pool is the test's to end.
  dispose: () => {},
});
const executeOnKysely = (tx: Tables, statement: string) => kyselySql.raw(statement).execute(tx);

const onKysely: Library<Tables> = {
  name: "Kysely",
  ...bothOf(
    KYSELY,
    (db, work: (tx: Tables) => Promise<void>) => db.transaction().execute(work),
    (tx, text, values) => tx.executeQuery(CompiledQuery.raw(text, values)),
  ),
  prepare(tx, text) {
    const statement = tx.insertInto("notes").values({ text });
    return () => statement.execute();
  },
  read: (tx) => tx.selectFrom(tx.selectFrom("notes").selectAll().as("inner")).select("text").orderBy("text").execute(),
  execute: executeOnKysely,
  savepoint: savepointBy(executeOnKysely),
};

async function begin(pool: Pool, work: (client: PoolClient) => Promise<void>): Promise<void> {
  const client = await pool.connect();
  try {
    await client.query("begin");
    await work(client);
    await client.query("commit");
  } catch (error) {
    await client.query("rollback");
    throw error;
  } finally {
    client.release();
  }
}

export const onPg: Library<PoolClient> = {
  name: "pg",
  ...bothOf(POOL, begin, (client, text, values) => client.query(text, values)),
  prepare: (client, note) => () => client.query("insert into notes values ($1)", [note]),
  read: async (client) => (await client.query("select text from notes order by text")).rows,
  execute: (client, statement) => client.query(statement),
  savepoint: savepointBy((client, statement) => client.query(statement)),
};

export const LIBRARIES = [onDrizzle, onKysely, onPg] as Library[];
