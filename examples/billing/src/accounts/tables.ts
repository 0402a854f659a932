import { pgTable, primaryKey, text, uuid } from "drizzle-orm/pg-core";
import { user } from "./auth-tables.js";

export const orgs = pgTable("orgs", { id: text().primaryKey() });

/** The column that says whose row this is. */
export const orgId = () =>
  text("org_id")
    .notNull()
    .references(() => orgs.id);

export const members = pgTable(
  "members",
  {
    orgId: orgId(),
    userId: text("user_id")
      .notNull()
      .references(() => user.id, { onDelete: "cascade" }),
  },
  (table) => [primaryKey({ columns: [table.userId, table.orgId] })],
);

export const apiKeys = pgTable("api_keys", {
  id: uuid().primaryKey().defaultRandom(),
  orgId: orgId(),
  hash: text().notNull().unique(),
});
