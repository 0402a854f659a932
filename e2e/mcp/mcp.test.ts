import { listen } from "@di-http/express";
import { toLambda } from "@di-http/lambda";
import { Ajv2020 } from "ajv/dist/2020.js";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { connectClient, ERAS, message } from "../../packages/mcp/test/client.js";
import { restEvent } from "../conformance/hosts/lambda-events.js";
import { startWorkerd } from "../support/workerd.js";
import { app } from "./app.js";

function onLambda() {
  const handler = toLambda(app);
  async function fetch(url, init) {
    const request = new Request(url, init);
    const { "content-type": type, ...others } = Object.fromEntries(request.headers);
    const sent = { method: request.method, target: new URL(url).pathname, body: Buffer.from(await request.text()) };
    const result = await handler(restEvent({ ...sent, headers: { ...others, "Content-Type": type } }));
    const lists = Object.entries(result.multiValueHeaders ?? {}).map(([name, values]) => [name, values.join(", ")]);
    const body = result.body ? Buffer.from(result.body, result.isBase64Encoded ? "base64" : "utf8") : null;
    return new Response(body, {
      status: result.statusCode,
      headers: { ...result.headers, ...Object.fromEntries(lists) },
    });
  }
  return { url: "http://localhost", fetch, close() {} };
}

const HOSTS = {
  Node: () => listen(app, { port: 0, host: "127.0.0.1" }),
  workerd: () => startWorkerd(new URL("worker.ts", import.meta.url)),
  Lambda: onLambda,
};

const BIG = "9007199254740993";
const acme = { org: "acme" };

describe.each(Object.keys(HOSTS))("on %s", (name) => {
  let host;
  beforeAll(async () => void (host = { fetch, ...(await HOSTS[name]()) }));
  afterAll(() => host?.close());
  const post = (...args) => host.fetch(`${host.url}/api/mcp`, message(...args));

  describe.each(ERAS)("a %s client", (era) => {
    const as = (user) =>
      connectClient(`${host.url}/api/mcp`, { fetch: host.fetch, era, headers: { authorization: `Bearer ${user}` } });

    test("is shown the tools that its roles allow", async () => {
      await using ada = await as("ada");
      await using bob = await as("bob");
      expect(ada.client.getServerVersion()).toMatchObject({ name: "billing", version: "1.2.3" });
      expect(await ada.names()).toEqual(["issue", "read", "search", "void_invoice"]);
      expect(await bob.names()).toEqual(["issue", "read", "search"]);
    });

    test("sends and gets dates, bigints and a recursive value, less the fields that a schema strips", async () => {
      await using bob = await as("bob");
      const line = { amount: BIG, parts: [{ amount: "2", parts: [] }] };
      const due = "2031-02-03T04:05:06.000Z";
      const args = { params: acme, body: { due, line, isPaid: true } };
      const { inputSchema } = (await bob.tools()).find((tool) => tool.name === "issue");
      const fits = new Ajv2020({ strict: false, validateFormats: false }).compile(inputSchema);
      expect(fits(args)).toBe(true);
      expect(fits({ params: acme, body: { due, line: { amount: "1", parts: [{ parts: [] }] } } })).toBe(false);

      const { structuredContent } = await bob.client.callTool({ name: "issue", arguments: args });
      expect(structuredContent).toEqual({ ...acme, due, line, total: "9007199254740995", given: ["due", "line"] });
      const query = { since: due, above: BIG, tags: ["a&b=c"] };
      expect(await bob.call("search", { params: acme, query })).toEqual({
        data: { year: 2031, next: "9007199254740994", tags: ["a&b=c"] },
      });
    });

    test("gets the route's own problem for a wrong role, another tenant, a policy and a bad body", async () => {
      await using ada = await as("ada");
      await using bob = await as("bob");
      const params = { ...acme, id: "1" };
      expect((await bob.call("void_invoice", { params })).error).toMatchObject({
        status: 403,
        detail: "This route needs the role admin.",
      });
      expect((await bob.call("read", { params: { org: "rival", id: "1" } })).error.status).toBe(403);
      expect((await ada.call("void_invoice", { params: { ...acme, id: "paid" } })).error.status).toBe(403);
      expect((await ada.call("issue", { params: acme, body: { due: "soon" } })).error.issues).toHaveLength(2);
      expect(await ada.call("void_invoice", { params })).toEqual({ data: "The route answered 204." });
    });

    test("reaches no other route through a parameter", async () => {
      await using bob = await as("bob");
      const read = (id) => bob.call("read", { params: { ...acme, id } });
      for (const id of ["../admin", "../../../mcp", "a/b", "%2e%2e", "a?b#c", "..\\x", "é"])
        expect((await read(id)).data).toEqual({ id, ip: "127.0.0.1" });
      for (const id of ["", ".", "..", null, undefined, ["a", "b"], {}])
        expect((await read(id)).error).toMatch('The path parameter "id"');
      expect((await read("export")).error.status).toBe(404);
    });
  });

  test("a missing or a bad token is a 401 with a challenge", async () => {
    const challenge = (response) => [response.status, response.headers.get("www-authenticate")];
    expect(challenge(await post("tools/list"))).toEqual([401, "Bearer"]);
    expect(challenge(await post("tools/call", { name: "read" }, { authorization: "Bearer eve" }))).toEqual([
      401,
      'Bearer error="invalid_token"',
    ]);
  });

  test("a foreign Origin is a 403, even where the browser takes it for the server's own", async () => {
    const headers = { authorization: "Bearer ada", origin: "http://rebound.example", "sec-fetch-site": "same-origin" };
    expect((await post("tools/list", {}, headers)).status).toBe(403);
  });
});
