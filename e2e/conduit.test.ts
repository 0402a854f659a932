import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { validate } from "@readme/openapi-parser";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { testApi } from "../examples/conduit/test/api.js";
import { clientOf } from "../examples/conduit/test/client.js";
import { checkerFor, contract, contractPath, operationsOf } from "../examples/conduit/test/contract.js";
import { diHttp, npmRun, npmStart, root } from "./examples/npm-start.js";
import { startWorkerd } from "./support/workerd.js";

const folder = mkdtempSync(join(tmpdir(), "conduit-"));
afterAll(() => rmSync(folder, { recursive: true }));

async function onNode() {
  await npmRun("conduit", "build");
  const { url, stop } = await npmStart(["-w", "examples/conduit"], { DATABASE_PATH: join(folder, "conduit.sqlite") });
  return { url, close: stop };
}

const onWorkerd = () => startWorkerd(join(root, "examples/conduit/src/entries/worker.ts"), { d1Databases: ["DB"] });

describe.each([
  ["Node with a SQLite file", onNode],
  ["workerd with D1", onWorkerd],
])("on %s", (_, start) => {
  let host;
  beforeAll(async () => void (host = await start()));
  afterAll(() => host?.close());

  const send = (path, init) => fetch(host.url + path, init);
  const exchanges = [];
  testApi(clientOf(send, exchanges));

  test.skipIf(!contract)("the tests above reached all 19 operations, and each answer fits the contract", () => {
    const check = checkerFor(contract, { undeclared: [403, 404] });
    for (const exchange of exchanges) check(exchange);
    const succeeded = new Set(exchanges.filter(({ status }) => status < 300).map(check));
    expect(succeeded).toEqual(new Set(operationsOf(contract)));
    expect(succeeded.size).toBe(19);
  });

  test("each answer also fits the app's own document, which is valid", async () => {
    const document = await (await send("/api/openapi.json")).json();
    const check = checkerFor(document, { prefix: "/api" });
    for (const exchange of exchanges) check(exchange);
    expect(await validate(document)).toMatchObject({ valid: true });
  });

  test("a page on another origin may send a token, and read a refusal", async () => {
    const origin = "http://localhost:4200";
    const asked = { origin, "access-control-request-method": "PUT", "access-control-request-headers": "authorization" };
    const preflight = await send("/api/user", { method: "OPTIONS", headers: asked });
    expect([preflight.status, preflight.headers.get("access-control-allow-headers")]).toEqual([204, "authorization"]);
    const { status, headers } = await send("/api/user", { headers: { origin } });
    expect([status, headers.get("access-control-allow-origin")]).toEqual([401, "*"]);
    expect(headers.get("www-authenticate")).toMatch(/^Token/);
  });

  test("broken JSON and an unknown path are answered in RealWorld's format", async () => {
    const broken = await send("/api/users", {
      method: "POST",
      headers: { "content-type": "application/json" },
      body: "{",
    });
    expect([broken.status, await broken.json()]).toEqual([
      422,
      { errors: { body: [expect.stringContaining("JSON")] } },
    ]);
    const lost = await send("/api/nowhere");
    expect([lost.status, await lost.json()]).toEqual([404, { errors: { body: [expect.stringContaining("nowhere")] } }]);
  });
});

test.skipIf(!contract)("di-http check finds no fault, and no difference that would break a client", async () => {
  const entry = "examples/conduit/src/entries/express.ts";
  const { stdout } = await diHttp("check", "--controllers", entry, "--against", contractPath);
  expect(stdout).toContain("19 operations compared");
  expect(stdout).not.toContain("breaking");
});
