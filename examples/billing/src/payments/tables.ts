import { pgTable, text, timestamp } from "drizzle-orm/pg-core";

export const deliveries = pgTable("webhook_deliveries", {
  signature: text().primaryKey(),
  receivedAt: timestamp("received_at", { withTimezone: true }).notNull().defaultNow(),
});
