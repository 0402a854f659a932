import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { LOGGER } from "@di-http/http";
import { testApp } from "@di-http/testing";
import { afterAll, expect, onTestFinished, test, vi } from "vitest";
import { Database, sql } from "../../sql/database.js";
import { SqliteFile } from "../../sql/sqlite-file.js";
import { app } from "../src/app.js";
import { Clock } from "../src/clock.js";
import { JWT_SECRET } from "../src/users/tokens.js";
import { clientOf } from "./client.js";

const folder = mkdtempSync(join(tmpdir(), "conduit-"));
afterAll(() => rmSync(folder, { recursive: true }));

const newDatabase = () => new SqliteFile(join(folder, crypto.randomUUID()));

/** A client of a copy of the app, on its own database unless it is given one. The app itself never changes. */
async function start(override, db = newDatabase()) {
  const t = await testApp(app, { override: (container) => override(container.registerValue(Database, db)) });
  onTestFinished(t.dispose);
  return clientOf(t.fetch);
}

const asItIs = () => {};
const signUpOn = async (override, db) => (await start(override, db)).signUp();

test("an edit moves updatedAt and leaves createdAt", async () => {
  const [createdAt, updatedAt] = ["2100-01-01T00:00:00.000Z", "2100-01-02T00:00:00.000Z"];
  let time = createdAt;
  const writer = await signUpOn((container) => container.registerValue(Clock, { now: () => new Date(time) }));
  const { slug } = await writer.publish();
  time = updatedAt;
  const { body } = await writer.call("PUT", `/articles/${slug}`, { article: { body: "More" } });
  expect(body.article).toMatchObject({ createdAt, updatedAt });
});

test.each([
  [6, 200],
  [8, 401],
])("a token issued %i days ago gets a %i", async (days, status) => {
  const clock = { now: () => new Date(Date.now() - days * 86_400_000) };
  const { call } = await signUpOn((container) => container.registerValue(Clock, clock));
  expect((await call("GET", "/user")).status).toBe(status);
});

test("a token is good where its secret and its user are, and nowhere else", async () => {
  const db = newDatabase();
  const withSecret = (container) => container.registerValue(JWT_SECRET, "a secret that only this test has ever known");
  const statusOn = async (client, { token }) => (await client.callAs(token)("GET", "/user")).status;
  const underKept = await signUpOn(asItIs, db);
  const underGiven = await signUpOn(withSecret, db);

  expect(await statusOn(await start(asItIs, db), underKept)).toBe(200);
  expect(await statusOn(await start(withSecret, db), underKept)).toBe(401);
  expect(await statusOn(await start(withSecret, db), underGiven)).toBe(200);
  expect(await statusOn(await start(withSecret), underGiven)).toBe(401);
});

test("one password is stored as two different hashes", async () => {
  const db = newDatabase();
  const { signUp } = await start(asItIs, db);
  const [{ password }] = [await signUp(), await signUp()];
  const [first, second] = await db.all(sql`SELECT * FROM users`);
  expect(first.passwordHash).not.toBe(second.passwordHash);
  expect(JSON.stringify(first)).not.toContain(password);
});

test("an article whose tags cannot be stored is not stored, and the cause goes only to the log", async () => {
  const db = newDatabase();
  const logger = { info: vi.fn(), error: vi.fn() };
  const { call } = await signUpOn((container) => container.registerValue(LOGGER, logger), db);
  await db.transaction(sql`CREATE TRIGGER failing BEFORE INSERT ON tags BEGIN SELECT raise(ABORT, 'disk full'); END`);

  const article = { title: "a", description: "b", body: "c", tagList: ["d"] };
  const failure = { status: 500, body: { errors: { body: ["something went wrong"] } } };
  expect(await call("POST", "/articles", { article })).toEqual(failure);
  expect(logger.error.mock.calls).toMatchObject([[{ message: "disk full" }, expect.any(String)]]);
  expect((await call("GET", "/articles")).body.articlesCount).toBe(0);
});

test("every route but these needs a token", () => {
  const open = app.routes.filter((route) => route.public && !route.hidden);
  expect(open.map(({ method, path }) => `${method} ${String(path)}`).toSorted()).toEqual([
    "GET /api/articles",
    "GET /api/articles/:slug",
    "GET /api/articles/:slug/comments",
    "GET /api/profiles/:username",
    "GET /api/tags",
    "POST /api/users",
    "POST /api/users/login",
  ]);
});
