import { current } from "@di-http/core/ambient";
import {
  Controller,
  defineModule,
  POST,
  Public,
  RequestBody,
  RequestHeader,
  ResponseStatusError,
  type HttpRequest,
} from "@di-http/http";
import { Cron } from "@di-http/jobs";
import { lt, sql } from "drizzle-orm";
import * as v from "valibot";
import { OrgId } from "../accounts/tenancy.js";
import { Tx, type Database } from "../database.js";
import { Invoices } from "../invoices/invoices.js";
import { Signed } from "./signature.js";
import { deliveries } from "./tables.js";

const Signature = v.object({ "x-timestamp": v.string(), "x-signature": v.string() });
const Payment = v.object({
  id: v.pipe(v.string(), v.regex(/^[\w-]{1,255}$/)),
  orgId: OrgId,
  invoiceId: v.pipe(v.string(), v.uuid()),
  cents: v.number(),
});

@Controller({ prefix: "/webhooks/payments", deps: [current(Tx), Invoices] })
class PaymentWebhook {
  constructor(
    private readonly tx: () => Database,
    private readonly invoices: Invoices,
  ) {}

  /** A replay has a signature that has been seen. The provider's own retry has a new timestamp, and so a new signature. */
  @POST()
  @Public()
  @RequestHeader(Signature)
  @RequestBody(Payment)
  async receive({ headers, body }: HttpRequest<{ headers: typeof Signature; body: typeof Payment }>) {
    const signature = headers["x-signature"];
    const [isNew] = await this.tx().insert(deliveries).values({ signature }).onConflictDoNothing().returning();
    if (!isNew) throw new ResponseStatusError(409, "This delivery has been received before.");
    await this.invoices.pay(body);
  }

  /** By then their timestamps are enough to refuse them. */
  @Cron("0 * * * *")
  async forgetOldDeliveries() {
    await this.tx()
      .delete(deliveries)
      .where(lt(deliveries.receivedAt, sql`now() - interval '1 hour'`));
  }
}

export const Payments = defineModule({
  name: "payments",
  controllers: [PaymentWebhook],
  jobs: [PaymentWebhook],
  use: [Signed],
  around: [Tx],
});
