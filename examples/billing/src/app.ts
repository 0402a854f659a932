import { createApp, csrf, defineModule, secureHeaders, shedLoad } from "@di-http/http";
import { JOB_BACKEND } from "@di-http/jobs";
import { postgres } from "@di-http/jobs/postgres";
import { mcp } from "@di-http/mcp";
import { ApiKeyRoutes, apiKeyAuth } from "./accounts/api-keys.js";
import { Accounts } from "./accounts/module.js";
import { Sessions } from "./accounts/sessions.js";
import { isMember } from "./accounts/tenancy.js";
import { Tx } from "./database.js";
import { Invoicing } from "./invoices/module.js";
import { Mail } from "./mail.js";
import { Monitoring } from "./monitoring.js";
import { Payments } from "./payments/module.js";
import { RateLimit } from "./rate-limit.js";

/** All that belongs to one organization. No route in here can forget the policy, the quota or the transaction. */
const Tenant = defineModule({
  name: "tenant",
  prefix: "/orgs/:orgId",
  controllers: [ApiKeyRoutes],
  modules: [Invoicing],
  use: [RateLimit],
  authorize: [isMember],
  around: [Tx],
});

export const app = createApp({
  modules: [Accounts, Tenant, Payments, Mail, Monitoring, mcp({ name: "billing", version: "1.0.0" })],
  middleware: [secureHeaders(), shedLoad(), csrf()],
  auth: [apiKeyAuth, Sessions],
  timeout: 10_000,
  providers(container) {
    const connection = process.env.DATABASE_URL;
    if (connection) container.registerValue(JOB_BACKEND, postgres({ connection }));
  },
});
