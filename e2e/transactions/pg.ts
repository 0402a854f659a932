// What the cases need of a database library, and bare `pg` in that shape. The chaos test's processes load no other.
import { token, type Token } from "@di-http/core";
import { transaction, type Transaction } from "@di-http/http/transaction";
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

export function bothOf<Db, Tx>(
  key: Token<Db>,
  begin: (db: Db, work: (tx: Tx) => Promise<void>) => PromiseLike<unknown>,
  query: (tx: Tx, text: string, values: unknown[]) => PromiseLike<unknown>,
) {
  return { plain: transaction(key, begin), querying: transaction(key, begin, { query }) };
}

export function savepointBy<Tx>(execute: Library<Tx>["execute"]): Library<Tx>["savepoint"] {
  return async (tx, work) => {
    await execute(tx, "savepoint one");
    await work(tx).catch(async (error) => {
      await execute(tx, "rollback to one");
      throw error;
    });
  };
}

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
