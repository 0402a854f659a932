import { createHash, randomBytes } from "node:crypto";
import { Injectable } from "@di-http/core";
import { current } from "@di-http/core/ambient";
import {
  Controller,
  DELETE,
  POST,
  RequestParam,
  ResponseBody,
  ResponseStatusError,
  Roles,
  type HttpRequest,
} from "@di-http/http";
import { apiKey } from "@di-http/http/auth";
import { and, eq } from "drizzle-orm";
import * as v from "valibot";
import { DB, Tx, type Database } from "../database.js";
import { apiKeys } from "./tables.js";
import { InOrg, RowInOrg, type Caller } from "./tenancy.js";

/** Only the hash is stored. A key is 256 random bits, so it needs neither a salt nor a slow hash. */
const hashOf = (key: string): string => createHash("sha256").update(key).digest("hex");

export const apiKeyAuth = apiKey({
  deps: [DB],
  async verify(key, _request, db): Promise<Caller | undefined> {
    const [row] = await db
      .select()
      .from(apiKeys)
      .where(eq(apiKeys.hash, hashOf(key)));
    return row && { id: row.id, roles: ["key"], orgs: [row.orgId] };
  },
});

@Injectable([current(Tx)])
export class ApiKeys {
  constructor(private readonly tx: () => Database) {}

  async create(orgId: string): Promise<{ id: string; key: string }> {
    const key = randomBytes(32).toString("base64url");
    const [row] = await this.tx()
      .insert(apiKeys)
      .values({ orgId, hash: hashOf(key) })
      .returning();
    return { id: row!.id, key };
  }

  async revoke(orgId: string, id: string): Promise<void> {
    const [row] = await this.tx()
      .delete(apiKeys)
      .where(and(eq(apiKeys.orgId, orgId), eq(apiKeys.id, id)))
      .returning();
    if (!row) throw new ResponseStatusError(404, "There is no such key.");
  }
}

/** For users alone, so that a leaked key cannot make itself a successor. */
@Controller({ prefix: "/keys", deps: [ApiKeys] })
@Roles("user")
export class ApiKeyRoutes {
  constructor(private readonly keys: ApiKeys) {}

  @POST()
  @RequestParam(InOrg)
  @ResponseBody(v.object({ id: v.string(), key: v.string() }), { status: 201 })
  create({ params }: HttpRequest<{ params: typeof InOrg }>) {
    return this.keys.create(params.orgId);
  }

  @DELETE("/:id")
  @RequestParam(RowInOrg)
  revoke({ params }: HttpRequest<{ params: typeof RowInOrg }>) {
    return this.keys.revoke(params.orgId, params.id);
  }
}
