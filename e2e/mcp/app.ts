import {
  Authorize,
  contextOf,
  Controller,
  createApp,
  csrf,
  defineModule,
  DELETE,
  GET,
  POST,
  RequestBody,
  RequestParam,
  RequestQuery,
  ResponseBody,
  Roles,
  type HttpRequest,
} from "@di-http/http";
import { mcp, Tool } from "@di-http/mcp";
import * as v from "valibot";

interface Line {
  amount: bigint;
  parts: Line[];
}
const Line: v.GenericSchema<Line> = v.object({ amount: v.bigint(), parts: v.array(v.lazy(() => Line)) });
const NewInvoice = v.object({ due: v.date(), line: Line });
const Invoice = v.object({ org: v.string(), due: v.date(), total: v.bigint(), line: Line, given: v.array(v.string()) });
const Filter = v.object({ since: v.date(), above: v.optional(v.bigint()), tags: v.optional(v.array(v.string())) });

const totalOf = ({ amount, parts }: Line): bigint => parts.reduce((sum, part) => sum + totalOf(part), amount);

@Controller({ prefix: "/invoices" })
class Invoices {
  @POST()
  @Tool({ description: "Issues an invoice." })
  @RequestBody(NewInvoice)
  @ResponseBody(Invoice)
  issue({ params, body }: HttpRequest<{ body: typeof NewInvoice }>) {
    const given = Object.keys(body);
    return { ...body, org: params.org!, total: totalOf(body.line), given, margin: "a secret" };
  }

  @GET()
  @Tool({ description: "Searches invoices." })
  @RequestQuery(Filter)
  search({ query }: HttpRequest<{ query: typeof Filter }>) {
    return { year: query.since.getUTCFullYear(), next: `${query.above! + 1n}`, tags: query.tags };
  }

  @GET("/:id")
  @Tool({ description: "Reads an invoice." })
  @RequestParam(v.object({ id: v.string() }))
  read(request: HttpRequest) {
    return { id: request.params.id, ip: contextOf(request).ip };
  }

  @DELETE("/:id")
  @Tool({ description: "Voids an invoice.", name: "void_invoice" })
  @Roles("admin")
  @Authorize(({ params }) => params.id !== "paid")
  remove() {}

  @GET("/export")
  export() {
    return "no tool";
  }
}

const USERS: Record<string, object> = {
  "Bearer ada": { id: "ada", org: "acme", roles: ["admin"] },
  "Bearer bob": { id: "bob", org: "acme", roles: [] },
};

const Billing = defineModule({
  name: "billing",
  prefix: "/orgs/:org",
  controllers: [Invoices],
  authorize: [({ params, principal }) => params.org === (principal as { org: string }).org],
});

export const app = createApp({
  prefix: "/api",
  modules: [Billing, mcp({ name: "billing", version: "1.2.3" })],
  middleware: [csrf()],
  auth: [({ headers }) => USERS[headers.authorization ?? ""]],
});
