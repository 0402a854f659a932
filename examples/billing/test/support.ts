import { createHmac, randomBytes, randomUUID } from "node:crypto";
import { expect } from "vitest";

export const ORIGIN = "http://127.0.0.1:3000";
export const secrets = {
  AUTH_SECRET: randomBytes(32).toString("hex"),
  WEBHOOK_SECRET: randomBytes(32).toString("hex"),
};
export const PASSWORD = randomUUID();

/** Makes the commit fail for an invoice of 13 cents, after its handler has succeeded and added its mail. */
export const FAIL_AT_COMMIT = [
  "create function refuse() returns trigger language plpgsql as $$ begin raise 'Refused at commit'; end $$",
  `create constraint trigger unlucky after insert on invoices initially deferred
     for each row when (new.cents = 13) execute function refuse()`,
];

type Fetch = (url: string, init?: RequestInit) => Promise<Response>;

/** A client that sends `credentials` with each request. */
export function callerOf(fetch: Fetch, credentials: Record<string, string> = {}, origin = ORIGIN) {
  async function send(method: string, path: string, body?: unknown, headers = {}) {
    const response = await fetch(origin + path, {
      method,
      headers: { "content-type": "application/json", ...credentials, ...headers },
      body: typeof body === "string" ? body : JSON.stringify(body),
    });
    const text = await response.text();
    return { status: response.status, headers: response.headers, body: text && JSON.parse(text) };
  }
  return {
    credentials,
    send,
    get: (path: string) => send("GET", path),
    post: (path: string, body?: unknown, headers = {}) => send("POST", path, body, headers),
    issue: (org: string, cents: number, key: string = randomUUID()) =>
      send("POST", `/orgs/${org}/invoices`, { email: "customer@example.com", cents }, { "idempotency-key": key }),
  };
}

export function cookieOf({ status, headers }: { status: number; headers: Headers }) {
  expect(status).toBe(200);
  return { cookie: headers.getSetCookie()[0]!.split(";")[0]! };
}

/** The headers with which the payment provider sends `body`. */
export function sign(body: string, { age = 0, secret = secrets.WEBHOOK_SECRET } = {}) {
  const timestamp = String(Math.floor(Date.now() / 1000) - age);
  const signature = createHmac("sha256", secret).update(`${timestamp}.${body}`).digest("hex");
  return { "x-timestamp": timestamp, "x-signature": signature };
}
