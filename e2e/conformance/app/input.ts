import {
  Controller,
  GET,
  type HttpRequest,
  Public,
  RequestCookie,
  RequestHeader,
  RequestParam,
  RequestQuery,
} from "@di-http/http";
import * as v from "valibot";

const Id = v.object({ id: v.pipe(v.number(), v.integer()) });
const Page = v.object({ limit: v.optional(v.number(), 20) });
const Tenant = v.object({ "x-tenant": v.string(), "x-retries": v.optional(v.number()) });
const Session = v.object({ session: v.string(), visits: v.optional(v.number()) });
const Name = v.objectAsync({
  name: v.pipeAsync(
    v.string(),
    v.checkAsync(async (name) => name !== "taken", "That name is taken"),
  ),
});

@Controller("/input")
@Public()
export class InputController {
  @GET("/query")
  query({ query }: HttpRequest) {
    return Object.entries(query).sort(([a], [b]) => (a < b ? -1 : 1));
  }

  @GET("/query-size")
  querySize({ query }: HttpRequest) {
    return Object.keys(query).length;
  }

  @GET("/header")
  header({ headers }: HttpRequest) {
    return headers["x-sample"] ?? null;
  }

  @GET("/items/:id")
  @RequestParam(Id)
  @RequestQuery(Page)
  item({ params, query }: HttpRequest<{ params: typeof Id; query: typeof Page }>) {
    return { ...params, ...query };
  }

  @GET("/tenant")
  @RequestHeader(Tenant)
  tenant({ headers }: HttpRequest<{ headers: typeof Tenant }>) {
    return { tenant: headers["x-tenant"], retries: headers["x-retries"], other: headers["x-sample"] };
  }

  @GET("/cookies")
  @RequestCookie(Session)
  cookies({ cookies }: HttpRequest<{ cookies: typeof Session }>) {
    return cookies;
  }

  @GET("/async")
  @RequestQuery(Name)
  name({ query }: HttpRequest<{ query: typeof Name }>) {
    return query;
  }
}
