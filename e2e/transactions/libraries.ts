// Each database library, wired as the manual shows, behind the few operations that the cases need.
import { token } from "@di-http/core";
import { sql as drizzleSql } from "drizzle-orm";
import { drizzle, type NodePgDatabase } from "drizzle-orm/node-postgres";
import { pgTable, text } from "drizzle-orm/pg-core";
import { CompiledQuery, Kysely, PostgresDialect, sql as kyselySql } from "kysely";
import { bothOf, onPg, POOL, savepointBy, type Library } from "./pg.js";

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

export const LIBRARIES = [onDrizzle, onKysely, onPg] as Library[];
