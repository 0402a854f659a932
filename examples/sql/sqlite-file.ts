import { mkdirSync, rmSync, statSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import sqlite from "node-sqlite3-wasm";
import { Database, type Statement } from "./database.js";

/** In milliseconds. No transaction here takes this long, so an older lock was left by a process that was killed. */
const ABANDONED_AFTER = 3000;

/**
 * A SQLite database in a file, which is made if need be.
 *
 * The driver's lock is a folder, which outlives a killed process. So the file is open only while a transaction runs:
 * that lets processes share it, and lets a lock's age tell whether anyone still holds it.
 */
export class SqliteFile extends Database {
  readonly #path: string;

  constructor(path: string) {
    super();
    if (path === ":memory:") throw new Error("SqliteFile needs the path of a file, not :memory:.");
    this.#path = resolve(path);
    mkdirSync(dirname(this.#path), { recursive: true });
  }

  async transaction<Row>(...statements: Statement[]): Promise<Row[]> {
    for (;;) {
      try {
        return this.#run(statements) as Row[];
      } catch (error) {
        if ((error as Error).message !== "database is locked") throw error;
        this.#removeAbandonedLock();
        await sleep(10);
      }
    }
  }

  #run(statements: Statement[]): unknown[] {
    const file = new sqlite.Database(this.#path);
    try {
      // After a crash this driver recovers from a write-ahead log, but never from SQLite's default journal.
      file.exec("PRAGMA locking_mode = EXCLUSIVE; PRAGMA journal_mode = WAL; BEGIN");
      const results = statements.map(({ text, values }) => file.all(text, [...values]));
      file.exec("COMMIT");
      return results.at(-1) ?? [];
    } finally {
      // Rolls back whatever was not committed.
      file.close();
    }
  }

  #removeAbandonedLock(): void {
    const lock = `${this.#path}.lock`;
    const taken = statSync(lock, { throwIfNoEntry: false })?.mtimeMs;
    if (taken && Math.abs(Date.now() - taken) > ABANDONED_AFTER) rmSync(lock, { recursive: true, force: true });
  }
}
