import { index, integer, json, pgTable, primaryKey, text, timestamp, uuid } from "drizzle-orm/pg-core";
import { orgId } from "../accounts/tables.js";

const createdAt = () => timestamp("created_at", { withTimezone: true }).notNull().defaultNow();

export const invoices = pgTable(
  "invoices",
  {
    id: uuid().primaryKey().defaultRandom(),
    orgId: orgId(),
    email: text().notNull(),
    cents: integer().notNull(),
    status: text({ enum: ["open", "paid", "void"] })
      .notNull()
      .default("open"),
    paymentId: text("payment_id"),
    createdAt: createdAt(),
  },
  (table) => [index().on(table.orgId, table.createdAt)],
);

export const idempotencyKeys = pgTable(
  "idempotency_keys",
  {
    orgId: orgId(),
    key: text().notNull(),
    fingerprint: text().notNull(),
    /** Null until the handler has answered, which is before any other transaction can see the row. */
    answer: json().$type<{ status: number; body: unknown }>(),
    createdAt: createdAt(),
  },
  (table) => [primaryKey({ columns: [table.orgId, table.key] })],
);
