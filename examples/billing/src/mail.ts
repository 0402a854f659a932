import { Injectable, token } from "@di-http/core";
import { defineModule, LOGGER, Timeout } from "@di-http/http";
import { Consume, queue, type Job } from "@di-http/jobs";
import { createTransport } from "nodemailer";
import * as v from "valibot";
import { Env } from "./env.js";

const Email = v.object({ to: v.string(), subject: v.string(), text: v.string() });
type Send = (email: v.InferOutput<typeof Email>) => unknown;

/** Mail that is added inside a transaction is sent only if that transaction commits. */
export const Emails = queue("emails", Email, { attempts: 8 });

export const SEND_MAIL = token("SEND_MAIL", {
  deps: [Env, LOGGER],
  factory({ SMTP_URL, MAIL_FROM }, logger): Send {
    if (!SMTP_URL) return (email) => logger.info(email, "SMTP_URL is not set, so this mail is only logged");
    const transport = createTransport(SMTP_URL);
    return (email) => transport.sendMail({ ...email, from: MAIL_FROM });
  },
});

@Injectable([SEND_MAIL])
class MailJobs {
  constructor(private readonly send: Send) {}

  @Consume(Emails, { concurrency: 5 })
  @Timeout(30_000)
  async deliver({ data }: Job<typeof Emails>) {
    await this.send(data);
  }
}

export const Mail = defineModule({ name: "mail", jobs: [MailJobs] });
