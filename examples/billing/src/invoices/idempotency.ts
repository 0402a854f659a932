import { createHash } from "node:crypto";
import { Injectable } from "@di-http/core";
import { current } from "@di-http/core/ambient";
import { ResponseEntity, ResponseStatusError, type HttpRequest, type Next } from "@di-http/http";
import { Cron } from "@di-http/jobs";
import { and, eq, lt, sql } from "drizzle-orm";
import * as v from "valibot";
import type { InOrg } from "../accounts/tenancy.js";
import { Tx, type Database } from "../database.js";
import { idempotencyKeys as keys } from "./tables.js";

export const IdempotencyKey = v.object({ "idempotency-key": v.pipe(v.string(), v.nonEmpty(), v.maxLength(255)) });
type KeyedRequest = HttpRequest<{ params: typeof InOrg; headers: typeof IdempotencyKey }>;

/**
 * An interceptor that gives a repeated request the first one's answer. The key is written in the handler's transaction,
 * so a request that fails leaves its key unused.
 */
@Injectable([current(Tx)])
export class Idempotent {
  constructor(private readonly tx: () => Database) {}

  async handle({ method, path, params: { orgId }, headers, body }: KeyedRequest, next: Next): Promise<ResponseEntity> {
    const key = headers["idempotency-key"];
    const fingerprint = createHash("sha256")
      .update(JSON.stringify([method, path, body]))
      .digest("hex");

    // A concurrent repeat waits here until the first request's transaction ends. The update only makes it return that row.
    const [row] = await this.tx()
      .insert(keys)
      .values({ orgId, key, fingerprint })
      .onConflictDoUpdate({ target: [keys.orgId, keys.key], set: { key } })
      .returning();
    if (row?.fingerprint !== fingerprint)
      throw new ResponseStatusError(422, "This Idempotency-Key was used for another request.");
    if (row.answer)
      return ResponseEntity.status(row.answer.status).setHeader("Idempotent-Replayed", "true").body(row.answer.body);

    const response = await next();
    const answer = { status: response.getStatusCode(), body: response.getBody() };
    if (answer.status < 400)
      await this.tx()
        .update(keys)
        .set({ answer })
        .where(and(eq(keys.orgId, orgId), eq(keys.key, key)));
    return response;
  }

  @Cron("0 * * * *")
  async forgetOldKeys(): Promise<void> {
    await this.tx()
      .delete(keys)
      .where(lt(keys.createdAt, sql`now() - interval '1 day'`));
  }
}
