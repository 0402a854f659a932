import type { HttpRequest } from "@di-http/http";
import * as v from "valibot";

/** The principal: a signed-in user, or an API key. */
export type Caller = { id: string; roles: ["user" | "key"]; orgs: string[] };

export const OrgId = v.pipe(v.string(), v.regex(/^[a-z][a-z\d-]{1,39}$/));
export const InOrg = v.object({ orgId: OrgId });
export const RowInOrg = v.object({ orgId: OrgId, id: v.pipe(v.string(), v.uuid()) });

/** The tenant policy. It vouches for `orgId`, so every query behind it must filter by `orgId`. */
export function isMember({ params, principal }: HttpRequest<{ params: typeof InOrg; principal: Caller }>): boolean {
  return principal.orgs.includes(params.orgId);
}
