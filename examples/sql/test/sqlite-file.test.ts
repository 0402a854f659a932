import { execFile } from "node:child_process";
import { existsSync, mkdirSync, mkdtempSync, rmdirSync, rmSync, utimesSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { promisify } from "node:util";
import { build } from "esbuild";
import { afterEach, beforeEach, expect, test } from "vitest";
import { sql } from "../database.js";
import { SqliteFile } from "../sqlite-file.js";

let folder, path, db;

beforeEach(async () => {
  folder = mkdtempSync(join(tmpdir(), "sql-"));
  path = join(folder, "new folder", "test.sqlite");
  db = new SqliteFile(path);
  await db.transaction(sql`CREATE TABLE notes (text TEXT UNIQUE)`);
});
afterEach(() => rmSync(folder, { recursive: true }));

/** Runs code in another process, where `db` is the same file. */
async function inAnotherProcess(code) {
  const contents = `
    import sqlite from "node-sqlite3-wasm";
    import { sql } from "../database.js";
    import { SqliteFile } from "../sqlite-file.js";
    const db = new SqliteFile(${JSON.stringify(path)});
    ${code}`;
  const cwd = import.meta.dirname;
  const options = { bundle: true, packages: "external", format: "esm", write: false };
  const { outputFiles } = await build({ stdin: { contents, resolveDir: cwd }, ...options });
  return promisify(execFile)(process.execPath, ["--input-type=module", "--eval", outputFiles[0].text], { cwd });
}

test("values are bound, and nested statements spliced in", async () => {
  const text = "it's ? 日本語 🌱";
  const row = await db.first(sql`SELECT ${text} AS text, ${sql`${true} AS yes`}, ${undefined} AS absent`);
  expect(row).toEqual({ text, yes: 1, absent: null });
});

test.each(["a\0b", "a\ud800"])("%j, which would not be stored whole, is refused", (text) => {
  expect(() => sql`${text}`).toThrow(expect.objectContaining({ status: 400 }));
});

test("a transaction that fails leaves nothing", async () => {
  const insert = sql`INSERT INTO notes VALUES ('once')`;
  await expect(db.transaction(insert, insert)).rejects.toThrow("UNIQUE");
  expect(await db.all(sql`SELECT * FROM notes`)).toEqual([]);
});

test("a fresh lock is waited for, not broken", async () => {
  mkdirSync(`${path}.lock`);
  const reading = db.all(sql`SELECT * FROM notes`);
  expect(await Promise.race([reading, sleep(50, "waiting")])).toBe("waiting");
  rmdirSync(`${path}.lock`);
  expect(await reading).toEqual([]);
});

test("two processes share a file", async () => {
  const writes = "for (let n = 0; n < 40; n++) await db.all(sql`INSERT INTO notes VALUES (${process.pid + ' ' + n})`)";
  await Promise.all([inAnotherProcess(writes), inAnotherProcess(writes)]);
  expect(await db.first(sql`SELECT count(*) AS count FROM notes`)).toEqual({ count: 80 });
});

test("a process killed half-way through a write leaves the file as it was", async () => {
  await db.transaction(sql`
    WITH RECURSIVE numbers (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 2000)
    INSERT INTO notes SELECT 'old ' || n || hex(zeroblob(100)) FROM numbers`);
  // A tiny cache makes the write reach the disk before the commit, at which the process dies.
  const killed = inAnotherProcess(`
    const { exec } = sqlite.Database.prototype;
    sqlite.Database.prototype.exec = function (text) {
      return text === "COMMIT" ? process.kill(process.pid, "SIGKILL") : exec.call(this, text);
    };
    await db.transaction(sql\`PRAGMA cache_size = 2\`, sql\`UPDATE notes SET text = replace(text, 'old', 'new')\`);`);
  await expect(killed).rejects.toMatchObject({ signal: "SIGKILL" });
  expect(existsSync(`${path}.lock`)).toBe(true);
  utimesSync(`${path}.lock`, 1, 1);

  expect(await db.first(sql`SELECT sum(text LIKE 'old%') AS old FROM notes NOT INDEXED`)).toEqual({ old: 2000 });
  expect(await db.first(sql`PRAGMA integrity_check`)).toEqual({ integrity_check: "ok" });
});
