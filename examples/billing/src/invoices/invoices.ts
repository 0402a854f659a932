import { Injectable } from "@di-http/core";
import { current } from "@di-http/core/ambient";
import { ResponseStatusError } from "@di-http/http";
import type { Queue } from "@di-http/jobs";
import { and, desc, eq, type SQL } from "drizzle-orm";
import { Tx, type Database } from "../database.js";
import { Emails } from "../mail.js";
import { invoices } from "./tables.js";

type Invoice = typeof invoices.$inferSelect;
type Page = { status?: Invoice["status"]; limit: number; offset: number };
type Payment = { id: string; orgId: string; invoiceId: string; cents: number };

const euros = new Intl.NumberFormat("en", { style: "currency", currency: "EUR" });
const one = (orgId: string, id: string): SQL => and(eq(invoices.orgId, orgId), eq(invoices.id, id))!;

function found([invoice]: Invoice[]): Invoice {
  if (!invoice) throw new ResponseStatusError(404, "There is no such invoice.");
  return invoice;
}

/** Every method is given the organization, and reaches no other's rows. */
@Injectable([current(Tx), Emails])
export class Invoices {
  constructor(
    private readonly tx: () => Database,
    private readonly emails: Queue<typeof Emails>,
  ) {}

  async list(orgId: string, { status, limit, offset }: Page): Promise<Invoice[]> {
    return this.tx()
      .select()
      .from(invoices)
      .where(and(eq(invoices.orgId, orgId), status && eq(invoices.status, status)))
      .orderBy(desc(invoices.createdAt), invoices.id)
      .limit(limit)
      .offset(offset);
  }

  async read(orgId: string, id: string): Promise<Invoice> {
    return found(await this.tx().select().from(invoices).where(one(orgId, id)));
  }

  async issue(orgId: string, { email, cents }: Pick<Invoice, "email" | "cents">): Promise<Invoice> {
    const invoice = found(await this.tx().insert(invoices).values({ orgId, email, cents }).returning());
    await this.#mail(invoice, "Invoice", "is due");
    return invoice;
  }

  async void(orgId: string, id: string): Promise<Invoice> {
    const { status } = await this.#lock(orgId, id);
    if (status === "paid") throw new ResponseStatusError(409, "The invoice is paid.");
    return found(await this.tx().update(invoices).set({ status: "void" }).where(one(orgId, id)).returning());
  }

  /** Hearing of the same payment again changes nothing. */
  async pay({ id: paymentId, orgId, invoiceId, cents }: Payment): Promise<void> {
    const invoice = await this.#lock(orgId, invoiceId);
    if (invoice.paymentId === paymentId) return;
    if (invoice.status !== "open") throw new ResponseStatusError(409, `The invoice is ${invoice.status}.`);
    if (invoice.cents !== cents) throw new ResponseStatusError(422, `The invoice is for ${invoice.cents} cents.`);
    await this.tx().update(invoices).set({ status: "paid", paymentId }).where(one(orgId, invoiceId));
    await this.#mail(invoice, "Receipt", "has been paid");
  }

  /** Holds the row until the transaction ends, so that an invoice cannot be both paid and voided. */
  async #lock(orgId: string, id: string): Promise<Invoice> {
    return found(await this.tx().select().from(invoices).where(one(orgId, id)).for("update"));
  }

  async #mail({ id, orgId, email, cents }: Invoice, title: string, news: string): Promise<void> {
    const text = `Invoice ${id}, for ${euros.format(cents / 100)}, ${news}.`;
    await this.emails.add({ to: email, subject: `${title} from ${orgId}`, text });
  }
}
