import { Injectable } from "@di-http/core";
import { current } from "@di-http/core/ambient";
import {
  Around,
  Controller,
  POST,
  RequestBody,
  ResponseBody,
  ResponseStatusError,
  Roles,
  type HttpRequest,
} from "@di-http/http";
import * as v from "valibot";
import { Tx, type Database } from "../database.js";
import { members, orgs } from "./tables.js";
import { OrgId, type Caller } from "./tenancy.js";

const Org = v.object({ id: OrgId });

@Injectable([current(Tx)])
export class Orgs {
  constructor(private readonly tx: () => Database) {}

  async create(id: string, userId: string): Promise<{ id: string }> {
    const [org] = await this.tx().insert(orgs).values({ id }).onConflictDoNothing().returning();
    if (!org) throw new ResponseStatusError(409, `The name "${id}" is taken.`);
    await this.tx().insert(members).values({ orgId: id, userId });
    return org;
  }
}

@Controller({ prefix: "/orgs", deps: [Orgs] })
@Roles("user")
@Around(Tx)
export class OrgRoutes {
  constructor(private readonly orgs: Orgs) {}

  @POST()
  @RequestBody(Org)
  @ResponseBody(Org, { status: 201 })
  create({ body, principal }: HttpRequest<{ body: typeof Org; principal: Caller }>) {
    return this.orgs.create(body.id, principal.id);
  }
}
