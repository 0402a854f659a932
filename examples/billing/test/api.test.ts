import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { LOGGER } from "@di-http/http";
import { testApp, type TestApp } from "@di-http/testing";
import { Client, StreamableHTTPClientTransport } from "@modelcontextprotocol/client";
import { afterAll, beforeAll, beforeEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { hasPostgres, startPostgres } from "../../../test/support/postgres.js";
import { app } from "../src/app.js";
import { DB } from "../src/database.js";
import { Idempotent } from "../src/invoices/idempotency.js";
import { SEND_MAIL } from "../src/mail.js";
import { callerOf, cookieOf, FAIL_AT_COMMIT, ORIGIN, PASSWORD, secrets, sign } from "./support.js";

type Caller = ReturnType<typeof callerOf>;
const QUOTA = 100;

test("no secret has a default", async () => {
  await expect(testApp(app, { env: {} })).rejects.toThrow(/AUTH_SECRET is not set[^]*WEBHOOK_SECRET is not set/);
});

test("PGlite's folder is not opened while another process has it", async () => {
  const folder = mkdtempSync(join(tmpdir(), "billing-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, "data.pid"), `${process.ppid}`);
  const env = { ...secrets, PGLITE_DIR: join(folder, "data") };
  await expect(testApp(app, { env })).rejects.toThrow(`process ${process.ppid} has the database open`);
});

describe.for(["PGlite", "PostgreSQL"])("on %s", (database) => {
  if (database === "PostgreSQL" && !hasPostgres) return test.skip("needs a PostgreSQL server");

  const sendMail = vi.fn();
  const logger = { info: vi.fn(), warn: vi.fn(), error: vi.fn() };
  let server: Awaited<ReturnType<typeof startPostgres>> | undefined;
  let billing: TestApp;
  let nobody: Caller, owner: Caller, outsider: Caller;
  /** Each test has an organization of its own, and an API key for it. */
  let org: string, key: Caller, keyId: string;
  let orgs = 0;

  const as = (credentials?: Record<string, string>) => callerOf(billing.fetch, credentials);
  const query = async (text: string) => (await billing.container.resolveAsync(DB)).execute(text);
  const signUp = async (email: string) =>
    as(cookieOf(await nobody.post("/auth/sign-up/email", { name: "Owner", email, password: PASSWORD })));
  const listed = async () => (await key.get(`/orgs/${org}/invoices`)).body;

  async function found(user: Caller) {
    const org = `org-${++orgs}`;
    expect((await user.post("/orgs", { id: org })).status).toBe(201);
    const { body } = await user.post(`/orgs/${org}/keys`);
    return { org, key: as({ "x-api-key": body.key }), keyId: body.id };
  }

  async function subjects() {
    await billing.settled();
    return sendMail.mock.calls.map(([email]) => email.subject);
  }

  async function agentOf({ credentials }: Caller) {
    const agent = new Client({ name: "test", version: "1.0.0" });
    const options = { fetch: billing.fetch, requestInit: { headers: credentials } };
    await agent.connect(new StreamableHTTPClientTransport(new URL("/mcp", ORIGIN), options));
    onTestFinished(() => agent.close());
    return agent;
  }

  beforeAll(async () => {
    if (database === "PostgreSQL") server = await startPostgres();
    billing = await testApp(app, {
      env: { ...secrets, DATABASE_URL: server?.url, PGLITE_DIR: "memory://", REQUESTS_PER_MINUTE: QUOTA },
      override: (container) => container.registerValue(SEND_MAIL, sendMail).registerValue(LOGGER, logger),
    });
    for (const statement of FAIL_AT_COMMIT) await query(statement);
    nobody = as();
    owner = await signUp("owner@example.com");
    outsider = await signUp("outsider@example.com");
  });

  afterAll(async () => {
    await billing?.dispose();
    await server?.close();
  });

  beforeEach(async () => {
    await billing.settled();
    sendMail.mockReset();
    ({ org, key, keyId } = await found(owner));
  });

  describe("callers", () => {
    test("a session is a principal from signing in until signing out", async () => {
      const signIn = (password: string) => nobody.post("/auth/sign-in/email", { email: "owner@example.com", password });
      expect((await signIn("not the password")).status).toBe(401);
      const user = as(cookieOf(await signIn(PASSWORD)));
      expect((await user.get(`/orgs/${org}/invoices`)).status).toBe(200);
      expect((await user.post("/auth/sign-out", {}, { origin: ORIGIN })).status).toBe(200);
      expect((await user.get(`/orgs/${org}/invoices`)).status).toBe(401);
    });

    test("a key cannot make keys or organizations, and stops working once revoked", async () => {
      expect((await key.post(`/orgs/${org}/keys`)).status).toBe(403);
      expect((await key.post("/orgs", { id: "another" })).status).toBe(403);
      expect((await owner.send("DELETE", `/orgs/${org}/keys/${keyId}`)).status).toBe(204);
      expect((await key.get(`/orgs/${org}/invoices`)).status).toBe(401);
    });

    test("each key has a quota of its own", async () => {
      for (let used = 0; used < QUOTA; used++) await key.get(`/orgs/${org}/invoices/not-an-id`);
      const refused = await key.get(`/orgs/${org}/invoices`);
      expect(refused.status).toBe(429);
      expect(Number(refused.headers.get("retry-after"))).toBeGreaterThan(0);
      const second = as({ "x-api-key": (await owner.post(`/orgs/${org}/keys`)).body.key });
      expect((await second.get(`/orgs/${org}/invoices`)).headers.get("ratelimit-remaining")).toBe(`${QUOTA - 1}`);
    });

    test("another site's page cannot use the session", async () => {
      const { status, headers } = await owner.post(`/orgs/${org}/keys`, {}, { origin: "https://other.example.com" });
      expect(status).toBe(403);
      expect(headers.get("x-content-type-options")).toBe("nosniff");
    });
  });

  describe("tenants", () => {
    test("every route of an organization refuses another's user and key", async () => {
      const { body: invoice } = await key.issue(org, 500);
      const other = await found(outsider);
      const routes = app.routes.filter(({ path }) => String(path).startsWith("/orgs/:orgId"));
      expect(routes).toHaveLength(6);
      for (const { method, path } of routes) {
        const url = String(path).replace(":orgId", org).replace(":id", invoice.id);
        const body = method === "POST" ? { email: "customer@example.com", cents: 1 } : undefined;
        const answers = [nobody, outsider, other.key].map((who) =>
          who.send(method, url, body, { "idempotency-key": "k" }),
        );
        expect(
          (await Promise.all(answers)).map(({ status }) => status),
          `${method} ${url}`,
        ).toEqual([401, 403, 403]);
      }
      expect((await outsider.post("/orgs", { id: org })).status).toBe(409);
      expect(await listed()).toEqual([invoice]);
    });

    test("a row is not found under another organization", async () => {
      const { body: invoice } = await key.issue(org, 500, "same");
      const other = await found(outsider);
      expect((await outsider.get(`/orgs/${other.org}/invoices`)).body).toEqual([]);
      expect((await outsider.get(`/orgs/${other.org}/invoices/${invoice.id}`)).status).toBe(404);
      expect((await outsider.post(`/orgs/${other.org}/invoices/${invoice.id}/void`)).status).toBe(404);
      expect((await outsider.send("DELETE", `/orgs/${other.org}/keys/${keyId}`)).status).toBe(404);
      const twin = await outsider.issue(other.org, 500, "same");
      expect(twin.status).toBe(201);
      expect(twin.body.id).not.toBe(invoice.id);
      expect(await listed()).toEqual([invoice]);
    });

    test("the tools reach the caller's invoices and no others", async () => {
      const { body: invoice } = await key.issue(org, 500);
      const other = await found(outsider);
      const stranger = await agentOf(other.key);
      for (const [name, params, status] of [
        ["listInvoices", { orgId: org }, 403],
        ["listInvoices", { orgId: `${other.org}/../${org}` }, 400],
        ["voidInvoice", { orgId: org, id: invoice.id }, 403],
        ["voidInvoice", { orgId: other.org, id: invoice.id }, 404],
      ] as const) {
        const { isError, content } = await stranger.callTool({ name, arguments: { params } });
        expect([isError, JSON.parse(content[0].text).status]).toEqual([true, status]);
      }
      await expect(agentOf(nobody)).rejects.toMatchObject({ data: { status: 401 } });

      const agent = await agentOf(key);
      expect((await agent.listTools()).tools.map(({ name }) => name)).toEqual(["listInvoices", "voidInvoice"]);
      const list = await agent.callTool({ name: "listInvoices", arguments: { params: { orgId: org } } });
      expect(JSON.parse(list.content[0].text)).toEqual([invoice]);
      await agent.callTool({ name: "voidInvoice", arguments: { params: { orgId: org, id: invoice.id } } });
      expect(await listed()).toEqual([{ ...invoice, status: "void" }]);
    });
  });

  describe("issuing an invoice", () => {
    test("concurrent repeats make one invoice and one mail", async () => {
      const answers = await Promise.all(Array.from({ length: 15 }, () => key.issue(org, 1250, "once")));
      const [invoice, ...more] = await listed();
      expect(more).toEqual([]);
      for (const { status, body } of answers) expect([status, body]).toEqual([201, invoice]);
      expect(answers.filter(({ headers }) => !headers.has("idempotent-replayed"))).toHaveLength(1);
      await billing.settled();
      const text = `Invoice ${invoice.id}, for €12.50, is due.`;
      expect(sendMail.mock.calls).toEqual([[{ to: "customer@example.com", subject: `Invoice from ${org}`, text }]]);
    });

    test("a key is needed, and is refused with another body", async () => {
      const body = { cents: 100, email: "customer@example.com" };
      expect((await key.post(`/orgs/${org}/invoices`, body)).status).toBe(400);
      const raced = await Promise.all([key.issue(org, 100, "raced"), key.issue(org, 200, "raced")]);
      expect(raced.map(({ status }) => status).sort()).toEqual([201, 422]);

      const first = await key.issue(org, 100, "used");
      expect((await key.issue(org, 200, "used")).status).toBe(422);
      const reordered = await key.post(`/orgs/${org}/invoices`, body, { "idempotency-key": "used" });
      expect(reordered.body).toEqual(first.body);
      expect(await listed()).toHaveLength(2);
    });

    test("a key is forgotten after a day", async () => {
      await Promise.all([key.issue(org, 100, "old"), key.issue(org, 100, "recent")]);
      await query("update idempotency_keys set created_at = now() - interval '25 hours' where key = 'old'");
      await billing.jobs.tick(Idempotent, "forgetOldKeys");
      expect((await key.issue(org, 200, "old")).status).toBe(201);
      expect((await key.issue(org, 200, "recent")).status).toBe(422);
    });

    test("a failed commit leaves no invoice and no mail, and its key unused", async () => {
      expect((await key.issue(org, 13, "retried")).status).toBe(500);
      expect([await listed(), await subjects()]).toEqual([[], []]);
      expect((await key.issue(org, 14, "retried")).status).toBe(201);
      expect(await subjects()).toEqual([`Invoice from ${org}`]);
    });
  });

  describe("the payment webhook", () => {
    const deliver = async (body: string, headers: object = sign(body)) =>
      (await nobody.post("/webhooks/payments", body, headers)).status;
    const paymentOf = (invoice: { id: string }, changes = {}) =>
      JSON.stringify({ id: "pay_1", orgId: org, invoiceId: invoice.id, cents: 500, ...changes }, null, 2);

    test("pays once, refuses replays, and lets the provider retry", async () => {
      const { body: invoice } = await key.issue(org, 500);
      const body = paymentOf(invoice);
      const headers = sign(body, { age: 60 });
      const statuses = await Promise.all([1, 2, 3].map(() => deliver(body, headers)));
      expect(statuses.sort()).toEqual([204, 409, 409]);
      expect(await deliver(body, { ...headers, "x-signature": headers["x-signature"].toUpperCase() })).toBe(403);
      expect(await deliver(body)).toBe(204);
      expect(await deliver(paymentOf(invoice, { id: "pay_2" }))).toBe(409);
      expect((await key.post(`/orgs/${org}/invoices/${invoice.id}/void`)).status).toBe(409);
      expect(await listed()).toEqual([{ ...invoice, status: "paid" }]);
      expect(await subjects()).toEqual([`Invoice from ${org}`, `Receipt from ${org}`]);
    });

    test("refuses what is unsigned, altered, stale or does not fit the invoice", async () => {
      const { body: invoice } = await key.issue(org, 500);
      const body = paymentOf(invoice);
      for (const headers of [
        {},
        sign(body, { secret: "another secret" }),
        sign(JSON.stringify(JSON.parse(body))),
        sign(body, { age: 400 }),
        sign(body, { age: -400 }),
        sign(body, { age: NaN }),
        { ...sign(body), "x-signature": "é".repeat(64) },
        { ...sign(body, { age: 400 }), "x-timestamp": sign(body)["x-timestamp"] },
      ])
        expect(await deliver(body, headers), JSON.stringify(headers)).toBe(403);
      expect(await deliver(paymentOf(invoice, { cents: 499 }))).toBe(422);
      expect(await deliver(paymentOf(invoice, { orgId: "another" }))).toBe(404);
      expect([await listed(), await subjects()]).toEqual([[invoice], [`Invoice from ${org}`]]);
    });
  });
});
