import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { LOGGER } from "@di-http/http";
import { testApp } from "@di-http/testing";
import { expect, onTestFinished, test, vi } from "vitest";
import { Database } from "../../sql/database.js";
import { SqliteFile } from "../../sql/sqlite-file.js";
import { app } from "../src/app.js";
import { Reminder } from "../src/reminder.js";
import { Todos } from "../src/todos.js";

test("the reminder names the oldest open todos, and is silent when there are none", async () => {
  const folder = mkdtempSync(join(tmpdir(), "reminder-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const log = { info: vi.fn(), error: vi.fn() };
  const db = new SqliteFile(join(folder, "todos.sqlite"));
  await using t = await testApp(app, {
    override: (container) => container.registerValue(Database, db).registerValue(LOGGER, log),
  });

  await t.jobs.tick(Reminder, "remind");
  expect(log.info).not.toHaveBeenCalled();

  const todos = t.container.resolve(Todos);
  for (const title of ["a", "b", "c", "d", "e"]) await todos.add({ title, done: title === "b" });
  await t.jobs.tick(Reminder, "remind");
  expect(log.info.mock.calls).toEqual([[{ open: 4, oldest: ["a", "c", "d"] }, "Still to do"]]);
});
