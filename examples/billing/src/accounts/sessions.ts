import { Injectable } from "@di-http/core";
import type { HttpRequest } from "@di-http/http";
import { betterAuth } from "better-auth";
import { drizzleAdapter } from "better-auth/adapters/drizzle";
import { eq } from "drizzle-orm";
import { DB, type Database } from "../database.js";
import { Env } from "../env.js";
import * as schema from "./auth-tables.js";
import { members } from "./tables.js";
import type { Caller } from "./tenancy.js";

const createAuth = (db: Database, env: Env) =>
  betterAuth({
    baseURL: env.BASE_URL,
    basePath: "/auth",
    secret: env.AUTH_SECRET,
    database: drizzleAdapter(db, { provider: "pg", schema, transaction: true }),
    emailAndPassword: { enabled: true },
    // `RateLimit` does this. Better Auth's own limiter sees only headers, and not the client's address.
    rateLimit: { enabled: false },
  });

/** Better Auth, as a handler for `mount` and as an authenticator. */
@Injectable([DB, Env])
export class Sessions {
  static challenge = "Cookie";
  static securityScheme = { type: "apiKey", in: "cookie", name: "better-auth.session_token" };

  readonly auth: ReturnType<typeof createAuth>;

  constructor(
    private readonly db: Database,
    env: Env,
  ) {
    this.auth = createAuth(db, env);
  }

  fetch(request: Request): Promise<Response> {
    return this.auth.handler(request);
  }

  async authenticate({ headers: { cookie } }: HttpRequest): Promise<Caller | undefined> {
    if (!cookie) return undefined;
    // Only `/auth/get-session` renews a session, since only its answer carries the new cookie.
    const session = await this.auth.api.getSession({
      headers: new Headers({ cookie }),
      query: { disableRefresh: true },
    });
    if (!session) return undefined;
    const memberships = await this.db.select().from(members).where(eq(members.userId, session.user.id));
    return { id: session.user.id, roles: ["user"], orgs: memberships.map(({ orgId }) => orgId) };
  }
}
