import { config } from "@di-http/http/config";
import * as v from "valibot";

const Url = v.pipe(v.string(), v.url());
const Secret = v.pipe(v.string(), v.minLength(32));

const Variables = v.object({
  AUTH_SECRET: Secret,
  WEBHOOK_SECRET: Secret,
  BASE_URL: v.optional(Url, "http://127.0.0.1:3000"),
  DATABASE_URL: v.optional(Url),
  PGLITE_DIR: v.optional(v.string(), ".pglite"),
  SMTP_URL: v.optional(Url),
  MAIL_FROM: v.optional(v.pipe(v.string(), v.email()), "billing@example.com"),
  REQUESTS_PER_MINUTE: v.optional(v.pipe(v.number(), v.minValue(1)), 120),
});

export const Env = config(Variables);
export type Env = v.InferOutput<typeof Variables>;
