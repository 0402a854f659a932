import { mkdirSync, mkdtempSync, cpSync, readFileSync, rmSync, utimesSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { validate } from "@readme/openapi-parser";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { parse } from "yaml";
import { diHttp, npmRun, npmStart, root } from "./examples/npm-start.js";
import { startWorkerd } from "./support/workerd.js";

const example = join(root, "examples/todo");
const folder = mkdtempSync(join(tmpdir(), "todo-"));

beforeAll(() => npmRun("todo", "build"));
afterAll(() => rmSync(folder, { recursive: true }));

const json = (method, body) => ({
  method,
  headers: { "content-type": "application/json" },
  body: JSON.stringify(body),
});

async function onExpress() {
  const { url, stop } = await npmStart([], { DATABASE_PATH: join(folder, "express.sqlite") });
  return { send: (path, init) => fetch(url + path, init), close: stop };
}

async function onWorkerd() {
  const { url, close } = await startWorkerd(join(example, "src/entries/worker.ts"), { d1Databases: ["DB"] });
  return { send: (path, init) => fetch(url + path, init), close };
}

/** Loads what the SAM template names, from a copy that has no node_modules to lean on. */
async function onLambda() {
  await npmRun("todo", "build:lambda");
  const { CodeUri, Handler } = parse(readFileSync(join(example, "template.yaml"), "utf8")).Resources.TodoFunction
    .Properties;
  const [file, name] = Handler.split(".");
  cpSync(join(example, CodeUri), join(folder, "task"), { recursive: true });
  vi.stubEnv("DATABASE_PATH", join(folder, "lambda.sqlite"));
  // `require` keeps Vite from rewriting the bundle.
  const handler = createRequire(import.meta.url)(join(folder, "task", `${file}.mjs`))[name];

  async function send(target, { method = "GET", headers = {}, body } = {}) {
    const [rawPath, rawQueryString = ""] = target.split("?");
    const result = await handler({
      version: "2.0",
      rawPath,
      rawQueryString,
      headers,
      body,
      requestContext: { http: { method } },
    });
    const content = result.body ? Buffer.from(result.body, result.isBase64Encoded ? "base64" : "utf8") : null;
    return new Response(content, { status: result.statusCode, headers: result.headers });
  }
  return { send, close: () => vi.unstubAllEnvs() };
}

describe.each([
  ["Express with a SQLite file", onExpress],
  ["workerd with D1", onWorkerd],
  ["Lambda", onLambda],
])("on %s", (_, start) => {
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
});

test("npm start prints where it is, stops on a signal, and keeps todos through any restart", async () => {
  const DATABASE_PATH = join(folder, "restart.sqlite");
  const todos = [];
  async function startAndAdd() {
    const server = await npmStart([], { DATABASE_PATH });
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
