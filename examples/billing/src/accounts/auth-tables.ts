// The tables that Better Auth needs, under the names that it looks for.
import { boolean, index, pgTable, text, timestamp } from "drizzle-orm/pg-core";

const instant = (name: string) => timestamp(name, { withTimezone: true });
const common = () => ({
  id: text().primaryKey(),
  createdAt: instant("created_at").notNull(),
  updatedAt: instant("updated_at").notNull(),
});
const owner = () =>
  text("user_id")
    .notNull()
    .references(() => user.id, { onDelete: "cascade" });

export const user = pgTable("users", {
  ...common(),
  name: text().notNull(),
  email: text().notNull().unique(),
  emailVerified: boolean("email_verified").notNull(),
  image: text(),
});

export const session = pgTable(
  "sessions",
  {
    ...common(),
    userId: owner(),
    token: text().notNull().unique(),
    expiresAt: instant("expires_at").notNull(),
    ipAddress: text("ip_address"),
    userAgent: text("user_agent"),
  },
  (table) => [index().on(table.userId)],
);

export const account = pgTable(
  "accounts",
  {
    ...common(),
    userId: owner(),
    accountId: text("account_id").notNull(),
    providerId: text("provider_id").notNull(),
    password: text(),
    scope: text(),
    idToken: text("id_token"),
    accessToken: text("access_token"),
    accessTokenExpiresAt: instant("access_token_expires_at"),
    refreshToken: text("refresh_token"),
    refreshTokenExpiresAt: instant("refresh_token_expires_at"),
  },
  (table) => [index().on(table.userId)],
);

export const verification = pgTable(
  "verifications",
  {
    ...common(),
    identifier: text().notNull(),
    value: text().notNull(),
    expiresAt: instant("expires_at").notNull(),
  },
  (table) => [index().on(table.identifier)],
);
