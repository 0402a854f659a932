import { execFile } from "node:child_process";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { listen } from "@di-http/express";
import { expect, onTestFinished, test } from "vitest";
import { Database } from "../examples/sql/database.js";
import { SqliteFile } from "../examples/sql/sqlite-file.js";
import { app } from "../examples/todo/src/app.js";

const CLIENT = `
import createClient from "openapi-fetch";
import type { components, paths } from "./api.js";

const api = createClient<paths>({ baseUrl: process.argv[2] });

const created = await api.POST("/todos", { body: { title: "Write a client" } });
const todo: components["schemas"]["Todo"] = created.data!;
await api.PATCH("/todos/{id}", { params: { path: { id: todo.id } }, body: { done: true } });
const done = await api.GET("/todos", { params: { query: { done: true } } });
const removed = await api.DELETE("/todos/{id}", { params: { path: { id: todo.id } } });
const missing = await api.GET("/todos/{id}", { params: { path: { id: todo.id } } });
const invalid = await api.POST("/todos", { body: { title: "" } });

console.log(JSON.stringify({
  titles: done.data?.map(({ title }) => title.toUpperCase()),
  removed: removed.response.status,
  missing: missing.error?.status,
  invalid: invalid.error?.issues?.map(({ path }) => path),
}));

export function mistakes() {
  // @ts-expect-error There is no such path.
  api.GET("/nothing");
  // @ts-expect-error A title is required.
  api.POST("/todos", { body: {} });
  // @ts-expect-error An id is a number.
  api.GET("/todos/{id}", { params: { path: { id: "1" } } });
  // @ts-expect-error A todo has no such field.
  return todo.owner;
}
`;

test("a client generated from the todo document type-checks and calls the running example", async () => {
  // Inside e2e, where the client's imports are installed.
  mkdirSync(join(import.meta.dirname, ".tmp"), { recursive: true });
  const cwd = mkdtempSync(join(import.meta.dirname, ".tmp/client-"));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  const node = (...args) => promisify(execFile)(process.execPath, args, { cwd });
  const tool = (path) => join(import.meta.dirname, path);

  app.container.registerFactory(Database, () => new SqliteFile(join(cwd, "todos.sqlite")));
  const { url, close } = await listen(app, { port: 0, host: "127.0.0.1" });
  onTestFinished(close);

  writeFileSync(join(cwd, "openapi.json"), await (await fetch(`${url}/openapi.json`)).text());
  await node(
    tool("node_modules/openapi-typescript/bin/cli.js"),
    "openapi.json",
    "--output",
    "api.ts",
    "--default-non-nullable=false",
  );
  writeFileSync(join(cwd, "client.ts"), CLIENT);
  const compilerOptions = { target: "es2022", module: "nodenext", types: ["node"], strict: true, skipLibCheck: true };
  writeFileSync(join(cwd, "tsconfig.json"), JSON.stringify({ compilerOptions, files: ["client.ts"] }));
  expect((await node(tool("../node_modules/typescript/bin/tsc")).catch((failure) => failure)).stdout).toBe("");

  const { stdout } = await node("client.js", url);
  expect(JSON.parse(stdout)).toEqual({ titles: ["WRITE A CLIENT"], removed: 204, missing: 404, invalid: ["title"] });
});
