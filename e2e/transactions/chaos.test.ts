import { fork } from "node:child_process";
import { once } from "node:events";
import pg from "pg";
import { expect, onTestFinished, test, vi } from "vitest";
import { compile, TOOLCHAINS } from "../../test/support/compile.js";
import { hasPostgres, startPostgres } from "../../test/support/postgres.js";

const ORDERS = 2000;
const CLIENTS = 12;

const SCHEMA = `
  create table customers (name text primary key);
  create table orders (id int primary key, customer text references customers deferrable initially deferred);
  create table receipts (id int);
`;

test.skipIf(!hasPostgres)(
  "while processes are killed and PostgreSQL restarts, every committed row's job runs, and no other",
  { timeout: 180_000 },
  async () => {
    const server = await startPostgres();
    onTestFinished(server.close);
    const pool = new pg.Pool({ connectionString: server.url }).on("error", () => {});
    onTestFinished(() => pool.end());
    await pool.query(SCHEMA);
    const idsIn = async (table: string): Promise<number[]> =>
      (await pool.query(`select distinct id from ${table} order by id`)).rows.map(({ id }) => id);

    const program = await compile(new URL("shop.ts", import.meta.url), TOOLCHAINS[1]!);
    const unaskedExits: unknown[] = [];
    async function launch(role: "web" | "worker") {
      const child = fork(program, [role, server.url]);
      child.on("exit", (code) => child.killed || unaskedExits.push([role, code]));
      onTestFinished(() => void child.kill("SIGKILL"));
      const [url] = await once(child, "message");
      return { role, child, url: url as string };
    }
    const processes = await Promise.all((["web", "web", "worker", "worker"] as const).map(launch));

    async function replace(at: number) {
      processes[at]!.child.kill("SIGKILL");
      processes[at] = await launch(processes[at]!.role);
    }
    // Each begins with requests and jobs in flight.
    const disasters = new Map([
      [250, () => replace(0)],
      [500, () => replace(2)],
      [750, () => server.crash().then(server.start)],
      [1000, () => Promise.all([replace(1), replace(3)])],
      [1250, () => server.stop().then(server.start)],
      [1500, () => Promise.all([replace(2), server.crash().then(server.start)])],
      [1750, () => Promise.all([replace(0), replace(3)])],
    ]);

    const statuses = new Map<number, number | "no answer">();
    let next = 0;
    let disaster: Promise<unknown> | undefined;
    async function client() {
      while (next < ORDERS) {
        const id = next++;
        disaster = disasters.get(id)?.() ?? disaster;
        // A few requests go into each disaster. The others wait it out, or most would be refused within moments.
        if (id % 250 >= 2 * CLIENTS) await disaster;
        const answered = fetch(`${processes[id % 2]!.url}/${id}`, { method: "POST" });
        statuses.set(
          id,
          await answered.then((answer) => answer.text().then(() => answer.status)).catch(() => "no answer" as const),
        );
      }
    }
    await Promise.all(Array.from({ length: CLIENTS }, client));
    await vi.waitFor(async () => expect(await idsIn("bullmq.job")).toEqual([]), { timeout: 90_000, interval: 200 });

    const orders = await idsIn("orders");
    expect(await idsIn("receipts")).toEqual(orders);
    expect(orders.filter((id) => id % 3 === 0)).toEqual([]);
    expect(orders.length).toBeGreaterThan(1100);
    // Only a connection that is lost during the commit leaves a row with no success to show for it.
    expect([...statuses].filter(([id, status]) => status === 201 && !orders.includes(id))).toEqual([]);
    expect([...statuses].filter(([id, status]) => id % 3 && status !== 201).length).toBeGreaterThan(0);
    expect(unaskedExits).toEqual([]);
  },
);
