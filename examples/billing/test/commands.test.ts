// The README's commands, as processes, on a PostgreSQL server.
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { createServer, type AddressInfo } from "node:net";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { promisify } from "node:util";
import { Client } from "pg";
import { expect, onTestFinished, test, vi } from "vitest";
import { freePort } from "../../../test/support/port.js";
import { hasPostgres, startPostgres } from "../../../test/support/postgres.js";
import { callerOf, FAIL_AT_COMMIT, secrets } from "./support.js";

const cwd = join(import.meta.dirname, "..");
const cli = join(cwd, "node_modules/.bin/di-http");
const run = (args: string[], env = {}) => promisify(execFile)(process.execPath, [cli, ...args], { cwd, env });
const eventually = <T>(check: () => T) => vi.waitFor(check, { timeout: 60_000, interval: 50 });

async function serve(env: Record<string, string>) {
  const child = spawn(process.execPath, [cli, "serve", "--port", "0"], { cwd, env });
  const exit = once(child, "exit");
  const stop = async () => (child.kill(), (await exit)[0]);
  onTestFinished(stop);
  let output = "";
  for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
  await eventually(() => expect(output).toMatch(/ at http:\S+\n/));
  return { url: / at (http:\S+)/.exec(output)![1]!, stop };
}

/** As much of a mail server as it takes to learn the amounts that were mailed. */
async function startSmtp() {
  const amounts: string[] = [];
  const server = createServer((socket) => {
    let message: string | undefined;
    socket.write("220 Ready\r\n");
    createInterface({ input: socket })
      .on("error", () => {})
      .on("line", (line) => {
        if (message === undefined) {
          if (line === "DATA") message = "";
          socket.write(line === "DATA" ? "354 Go on\r\n" : "250 OK\r\n");
        } else if (line !== ".") message += line.replace(/=$/, "");
        else {
          amounts.push(/=E2=82=AC(\d+\.\d\d)/.exec(message)![1]!);
          message = undefined;
          socket.write("250 OK\r\n");
        }
      });
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => void server.close());
  return { url: `smtp://127.0.0.1:${(server.address() as AddressInfo).port}`, amounts };
}

test("the wiring passes a strict check", async () => {
  expect((await run(["check", "--strict"])).stdout).toMatch(/is sound/);
});

test.skipIf(!hasPostgres)(
  "data and jobs outlast a process, and a crash of the database",
  { timeout: 180_000 },
  async () => {
    const [postgres, smtp, metricsPort] = await Promise.all([startPostgres(), startSmtp(), freePort()]);
    onTestFinished(postgres.close);
    const env = { ...secrets, DATABASE_URL: postgres.url, SMTP_URL: smtp.url, METRICS_PORT: `${metricsPort}` };

    // The seed runs no consumer, so its mail waits in the database for the server.
    const { stdout } = await run(["run", "scripts/seed.ts"], env);
    expect(smtp.amounts).toEqual([]);
    const server = await serve(env);
    await eventually(() => expect(smtp.amounts.toSorted()).toEqual(["120.00", "19.00", "49.00"]));

    const db = await new Client(postgres.url).connect();
    for (const statement of FAIL_AT_COMMIT) await db.query(statement);
    await db.end();
    const key = callerOf(fetch, { "x-api-key": /API key: (\S+)/.exec(stdout)![1]! }, server.url);
    expect((await key.issue("demo", 13)).status).toBe(500);

    await postgres.crash();
    await postgres.start();
    await eventually(async () => expect((await key.issue("demo", 700, "once")).status).toBe(201));
    await eventually(() => expect(smtp.amounts).toContain("7.00"));
    expect(smtp.amounts).not.toContain("0.13");
    expect((await key.get("/orgs/demo/invoices")).body).toHaveLength(4);

    const metrics = await (await fetch(`http://127.0.0.1:${metricsPort}/metrics`)).text();
    expect(metrics).toMatch(/^http_server_request_duration_count\{.*http_route="\/orgs\/:orgId\/invoices"/m);
    expect(await server.stop()).toBe(0);
  },
);
