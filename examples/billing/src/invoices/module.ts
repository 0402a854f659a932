import {
  Controller,
  defineModule,
  GET,
  Intercept,
  POST,
  RequestBody,
  RequestHeader,
  RequestParam,
  RequestQuery,
  ResponseBody,
  type HttpRequest,
} from "@di-http/http";
import { Tool } from "@di-http/mcp";
import * as v from "valibot";
import { InOrg, RowInOrg } from "../accounts/tenancy.js";
import { IdempotencyKey, Idempotent } from "./idempotency.js";
import { Invoices } from "./invoices.js";
import { invoices } from "./tables.js";

const between = (min: number, max: number) => v.pipe(v.number(), v.integer(), v.minValue(min), v.maxValue(max));

const Status = v.picklist(invoices.status.enumValues);
const NewInvoice = v.object({ email: v.pipe(v.string(), v.maxLength(254), v.email()), cents: between(1, 1e9) });
const Invoice = v.object({ id: v.string(), ...NewInvoice.entries, status: Status, createdAt: v.date() });
const Page = v.object({
  status: v.optional(Status),
  limit: v.optional(between(1, 100), 20),
  offset: v.optional(between(0, 1e6), 0),
});

@Controller({ prefix: "/invoices", deps: [Invoices] })
class InvoiceRoutes {
  constructor(private readonly invoices: Invoices) {}

  @GET()
  @RequestParam(InOrg)
  @RequestQuery(Page)
  @ResponseBody(v.array(Invoice))
  @Tool({
    name: "listInvoices",
    description: "Lists an organization's invoices, newest first. Amounts are euro cents.",
  })
  list({ params, query }: HttpRequest<{ params: typeof InOrg; query: typeof Page }>) {
    return this.invoices.list(params.orgId, query);
  }

  @GET("/:id")
  @RequestParam(RowInOrg)
  @ResponseBody(Invoice)
  read({ params }: HttpRequest<{ params: typeof RowInOrg }>) {
    return this.invoices.read(params.orgId, params.id);
  }

  @POST()
  @RequestParam(InOrg)
  @RequestHeader(IdempotencyKey)
  @RequestBody(NewInvoice)
  @ResponseBody(Invoice, { status: 201 })
  @Intercept(Idempotent)
  issue({ params, body }: HttpRequest<{ params: typeof InOrg; body: typeof NewInvoice }>) {
    return this.invoices.issue(params.orgId, body);
  }

  @POST("/:id/void")
  @RequestParam(RowInOrg)
  @ResponseBody(Invoice)
  @Tool({ name: "voidInvoice", description: "Cancels an invoice that has not been paid. This cannot be undone." })
  void({ params }: HttpRequest<{ params: typeof RowInOrg }>) {
    return this.invoices.void(params.orgId, params.id);
  }
}

/** It belongs inside the tenant's module, which gives it its prefix, its policy and its transaction. */
export const Invoicing = defineModule({ name: "invoices", controllers: [InvoiceRoutes], jobs: [Idempotent] });
