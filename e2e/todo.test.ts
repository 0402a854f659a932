import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, utimesSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { inspect, promisify } from "node:util";
import { validate } from "@readme/openapi-parser";
import { Queue } from "bullmq";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { sql } from "../examples/sql/database.js";
import { Postgres } from "../examples/sql/postgres.js";
import { hasPostgres, startPostgres } from "../test/support/postgres.js";
import { hasRedis, startRedis } from "../test/support/redis.js";
import { diHttp, npmRun, root } from "./examples/npm-start.js";
import { hasChromium } from "./support/chromium.js";
import { json, lambdaSettings, onExpress, onLambda, onWorkerd, workerSettings } from "./todo/hosts.js";
import { testPage } from "./todo/page.js";

const folder = mkdtempSync(join(tmpdir(), "todo-"));
let postgres;

beforeAll(async () => {
  [postgres] = await Promise.all([
    hasPostgres && startPostgres(),
    npmRun("todo", "build"),
    npmRun("todo", "build:lambda"),
  ]);
});
afterAll(async () => {
  if (postgres) await postgres.close();
  rmSync(folder, { recursive: true });
});

const inFile = (name) => ({ DATABASE_PATH: join(folder, name) });
const inPostgres = async () => ({ DATABASE_URL: await postgres.createDatabase() });
/** Lambda sets this itself. */
const DEPLOYED = { AWS_LAMBDA_FUNCTION_NAME: "todo" };

const withKey = (key, init) => ({ ...init, headers: { ...init.headers, "idempotency-key": key } });

function testApi(start) {
  let host;
  beforeAll(async () => void (host = await start()));
  afterAll(() => host?.close());

  async function call(path, init) {
    const response = await host.send(path, init);
    const text = await response.text();
    return { status: response.status, body: text && JSON.parse(text) };
  }
  const add = async (todo) => (await call("/todos", json("POST", todo))).body;

  test("the first requests may come all at once", async () => {
    const todos = await Promise.all(Array.from({ length: 10 }, (_, n) => add({ title: `number ${n}` })));
    expect((await call("/todos")).body).toEqual(todos.sort((a, b) => a.id - b.id));
  });

  test("a todo is added, read, changed and removed", async () => {
    const created = await call("/todos", json("POST", { title: " Café'); -- 日本語 🌱 ", id: 0 }));
    const todo = { id: expect.any(Number), title: "Café'); -- 日本語 🌱", done: false };
    expect(created).toEqual({ status: 201, body: todo });

    const path = `/todos/${created.body.id}`;
    expect(await call(path)).toEqual({ status: 200, body: created.body });
    expect((await call(path, json("PATCH", { done: true }))).body).toEqual({ ...todo, done: true });
    expect((await call(path, json("PATCH", { title: "Tea" }))).body).toEqual({ ...todo, title: "Tea", done: true });
    expect((await call(path, json("PATCH", { done: false }))).body.done).toBe(false);
    expect(await call(path, { method: "DELETE" })).toEqual({ status: 204, body: "" });

    for (const init of [undefined, json("PATCH", { done: true }), { method: "DELETE" }]) {
      expect(await call(path, init)).toMatchObject({
        status: 404,
        body: { detail: `There is no todo ${created.body.id}.` },
      });
    }
    expect((await add({ title: "Next" })).id).toBeGreaterThan(created.body.id);
  });

  test("an add that is repeated with its key, even at once, adds one todo", async () => {
    const request = withKey("add once", json("POST", { title: "Once" }));
    const answers = await Promise.all(Array.from({ length: 6 }, () => call("/todos", request)));
    const [{ body: todo }] = answers;
    expect(todo).toEqual({ id: expect.any(Number), title: "Once", done: false, key: "add once" });
    expect(answers).toEqual(Array(6).fill({ status: 201, body: todo }));
    expect((await call("/todos")).body.filter(({ title }) => title === "Once")).toEqual([todo]);

    await call(`/todos/${todo.id}`, { method: "DELETE" });
    expect((await call("/todos", request)).status).toBe(410);
  });

  test("a blank key is no key", async () => {
    const request = withKey("", json("POST", { title: "Twice" }));
    const [first, second] = [await call("/todos", request), await call("/todos", request)];
    expect(second.body).toEqual({ id: first.body.id + 1, title: "Twice", done: false });
  });

  test("a late copy of a change or a removal does not undo what came after it", async () => {
    const { id } = await add({ title: "First" });
    const path = `/todos/${id}`;
    const [rename, remove] = [
      withKey("rename", json("PATCH", { title: "Second" })),
      withKey("remove", { method: "DELETE" }),
    ];
    await call(path, rename);
    await call(path, json("PATCH", { title: "Third" }));
    expect((await call(path, rename)).body.title).toBe("Third");

    expect((await call(path, remove)).status).toBe(204);
    await call(`/todos?restore=${id}`, json("POST", { title: "Back" }));
    await call(path, remove);
    expect((await call(path)).body).toEqual({ id, title: "Back", done: false });
  });

  test("only a removed todo's id can be restored, and never over a todo", async () => {
    const restore = async (id, title) => (await call(`/todos?restore=${id}`, json("POST", { title }))).body;
    const todo = await add({ title: "Mine" });
    await call(`/todos/${todo.id}`, { method: "DELETE" });
    expect(await restore(todo.id, "Mine")).toEqual(todo);
    expect(await restore(todo.id, "Yours")).toEqual(todo);
    expect(await restore(todo.id + 1000, "New")).toEqual({ id: todo.id + 1, title: "New", done: false });
  });

  test("the list is filtered and paged", async () => {
    const done = [];
    for (const title of ["a", "b", "c"]) done.push(await add({ title, done: true }));
    const open = await add({ title: "d" });
    expect((await call("/todos?done=true")).body).toEqual(done);
    expect((await call("/todos?done=true&limit=1&offset=1")).body).toEqual([done[1]]);
    const { body } = await call("/todos?done=false");
    expect(body).toContainEqual(open);
    expect(body).not.toContainEqual(done[0]);
  });

  test.each([
    ["a blank title", "/todos", json("POST", { title: " " }), 400, "title"],
    ["a title with a NUL", "/todos", json("POST", { title: "a\0b" }), 400, "NUL"],
    ["broken JSON", "/todos", { ...json("POST"), body: "{" }, 400, "JSON"],
    [
      "another type",
      "/todos",
      { method: "POST", headers: { "content-type": "text/plain" }, body: "x" },
      415,
      "text/plain",
    ],
    ["a limit that is no number", "/todos?limit=many", undefined, 400, "limit"],
    ["an offset too large for SQLite", "/todos?offset=1e30", undefined, 400, "offset"],
    ["an id that is no number", "/todos/first", undefined, 400, "id"],
    ["another method", "/todos", json("PUT", {}), 405, "PUT"],
  ])("%s is refused by name", async (_, path, init, status, cause) => {
    expect(await call(path, init)).toMatchObject({ status, body: { detail: expect.stringContaining(cause) } });
  });

  test("it reports its health and serves its docs", async () => {
    expect((await call("/readyz")).body).toEqual({ up: true });
    expect(Object.keys((await call("/openapi.json")).body.paths)).toEqual(["/todos", "/todos/{id}"]);
    expect((await host.send("/docs")).headers.get("content-type")).toContain("text/html");
  });

  test("an id beyond 32 bits is only not found", async () => {
    expect((await call(`/todos/${Number.MAX_SAFE_INTEGER}`)).status).toBe(404);
  });

  test.each([
    ["/", "text/html", "<title>Todos</title>"],
    ["/main.js", "javascript", "/todos"],
    ["/style.css", "text/css", "color-scheme"],
  ])("it serves the page's %s", async (path, type, text) => {
    const response = await host.send(path);
    expect(response.headers.get("content-type")).toContain(type);
    expect(await response.text()).toContain(text);
  });
}

describe("on Express with a SQLite file", () => testApi(() => onExpress(inFile("express.sqlite"))));
describe("on workerd with D1", () => testApi(onWorkerd));
describe("on Lambda with a SQLite file", () => testApi(() => onLambda(folder, inFile("lambda.sqlite"))));

describe.skipIf(!hasPostgres)("with PostgreSQL (skipped when it is not installed)", () => {
  describe("on Express", () => testApi(async () => onExpress(await inPostgres())));
  describe("on Lambda", () => testApi(async () => onLambda(folder, { ...DEPLOYED, ...(await inPostgres()) })));

  test("a table from before there were keys keeps its todos, and takes keys", async () => {
    const env = await inPostgres();
    await using db = new Postgres(env.DATABASE_URL);
    await db.transaction(
      sql`CREATE TABLE todos (id BIGINT GENERATED BY DEFAULT AS IDENTITY PRIMARY KEY, title TEXT NOT NULL, done INTEGER NOT NULL)`,
      sql`INSERT INTO todos (title, done) VALUES ('Old', 1)`,
    );
    const { send, close } = onLambda(folder, { ...DEPLOYED, ...env });
    onTestFinished(close);
    await send("/todos", withKey("new", json("POST", { title: "New" })));
    expect(await (await send("/todos")).json()).toEqual([
      { id: 1, title: "Old", done: true },
      { id: 2, title: "New", done: false, key: "new" },
    ]);
  });

  test("a todo outlives its Lambda environment, and the template's schedule reminds of it", async () => {
    const env = { ...DEPLOYED, ...(await inPostgres()) };
    const todo = await (await onLambda(folder, env).send("/todos", json("POST", { title: "Keep me" }))).json();
    const next = onLambda(folder, env);
    onTestFinished(next.close);
    expect(await (await next.send("/todos")).json()).toEqual([todo]);

    const info = vi.spyOn(console, "info").mockImplementation(() => {});
    onTestFinished(() => info.mockRestore());
    const { Input } = lambdaSettings.Events.RemindSchedule.Properties;
    await next.handler(JSON.parse(Input.replace("<aws.scheduler.scheduled-time>", "2030-01-07T08:00:00Z")));
    expect(info.mock.calls).toEqual([[{ open: 1, oldest: ["Keep me"] }, "Still to do"]]);
  });
});

describe.skipIf(!hasChromium)("the page, in Chromium (skipped when there is none on PATH)", () => testPage(folder));

test.each([{}, inFile("lost.sqlite"), { DATABASE_PATH: `/mnt/..${folder}/lost.sqlite` }])(
  "Lambda refuses to start without a durable store (%#)",
  async (env) => {
    const { send, close } = onLambda(folder, { ...DEPLOYED, ...env });
    onTestFinished(close);
    const logged = vi.spyOn(console, "error").mockImplementation(() => {});
    onTestFinished(() => logged.mockRestore());
    expect((await send("/todos", json("POST", { title: "Lose me" }))).status).toBe(500);
    expect(inspect(logged.mock.calls)).toContain("Lambda would lose the todos. Set DATABASE_URL");
  },
);

test("a bad setting is named, and nothing starts", async () => {
  const started = promisify(execFile)(process.execPath, [join(root, "examples/todo/dist/express.js")], {
    cwd: folder,
    env: { PORT: "eighty" },
  });
  await expect(started).rejects.toMatchObject({ code: 1, stderr: expect.stringContaining("PORT is not valid") });
});

test.skipIf(!hasRedis)("with REDIS_URL the reminder is a BullMQ schedule (skipped without redis-server)", async () => {
  const redis = await startRedis();
  onTestFinished(redis.close);
  const server = await onExpress({ ...inFile("redis.sqlite"), REDIS_URL: redis.url });
  onTestFinished(server.close);
  const todo = await (await server.send("/todos", json("POST", { title: "Remind me" }))).json();

  const ticks = new Queue("cron remind 0 8 * * * UTC", {
    prefix: "todo",
    connection: { host: "127.0.0.1", port: redis.port },
  });
  onTestFinished(() => ticks.close());
  await expect.poll(() => ticks.getDelayedCount(), { timeout: 20_000 }).toBe(1);
  // Brings the next morning forward.
  await ticks.promoteJobs();
  await expect.poll(server.printed, { timeout: 20_000 }).toMatch(/Remind me.*Still to do/s);
  expect(server.printed()).not.toContain("in memory");
  expect(await (await server.send("/todos")).json()).toEqual([todo]);
  expect(await server.stop()).toBe(0);
});

test("wrangler.jsonc has the app's schedule", async () => {
  const { stdout } = await diHttp("jobs", "--controllers", "examples/todo/src/app.ts", "--format", "wrangler");
  expect(workerSettings.triggers).toEqual(JSON.parse(stdout).triggers);
});

test.each([
  ["express", "node"],
  ["worker", "worker"],
  ["lambda", "lambda"],
])("the %s entry passes di-http check, and builds", async (entry, target) => {
  const args = ["--controllers", `examples/todo/src/entries/${entry}.ts`, "--target", target];
  expect(await diHttp("check", ...args)).toEqual({ stdout: expect.stringContaining("is sound"), stderr: "" });
  // The Lambda entry is built above, by its own script.
  if (target !== "lambda")
    expect((await diHttp("build", ...args, "--output", join(folder, target, "index.mjs"))).stderr).toBe("");
});

test("npm start prints where it is, stops on a signal, and keeps todos through any restart", async () => {
  const DATABASE_PATH = join(folder, "restart.sqlite");
  const todos = [];
  async function startAndAdd() {
    const server = await onExpress({ DATABASE_PATH });
    onTestFinished(() => server.stop());
    expect(await (await fetch(`${server.url}/todos`)).json()).toEqual(todos);
    todos.push(await (await fetch(`${server.url}/todos`, json("POST", { title: "Keep me" }))).json());
    return server;
  }

  const first = await startAndAdd();
  expect(first.output).toMatch(/PATCH +\/todos\/:id/);
  expect(first.output).toContain(`${first.url}/docs`);
  expect(await first.stop("SIGTERM")).toBe(0);

  await (await startAndAdd()).stop("SIGKILL", { group: true });
  // What a kill in the middle of a transaction leaves.
  mkdirSync(`${DATABASE_PATH}.lock`);
  utimesSync(`${DATABASE_PATH}.lock`, 1, 1);

  expect(await (await startAndAdd()).stop("SIGINT", { group: true })).toBe(0);
});

test.each(["", "/src/app.ts", "/src/entries/express.ts", "/src/entries/worker.ts"])(
  "di-http generate on examples/todo%s gives a valid document",
  async (path) => {
    const { stdout, stderr } = await diHttp("generate", "--controllers", `examples/todo${path}`, "--output", "-");
    expect(stderr).toBe("");
    expect(Object.keys(JSON.parse(stdout).paths)).toEqual(["/todos", "/todos/{id}"]);
    expect(await validate(JSON.parse(stdout))).toMatchObject({ valid: true });
  },
);
