// PostgreSQL inside this process, for development and tests.
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import type { MigrationConfig } from "drizzle-orm/migrator";
import { drizzle } from "drizzle-orm/pglite";
import { migrate } from "drizzle-orm/pglite/migrator";

function isRunning(pid: number): boolean {
  try {
    // Signal 0 only asks.
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch {
    return false;
  }
}

/** PGlite lets a second process open its folder, and the two then overwrite each other's data. */
function claim(folder: string): () => void {
  const file = `${folder}.pid`;
  const holder = existsSync(file) ? Number(readFileSync(file, "utf8")) : 0;
  if (isRunning(holder)) throw new Error(`${file} says that process ${holder} has the database open. Stop that first.`);
  writeFileSync(file, `${process.pid}`);
  return () => rmSync(file, { force: true });
}

export async function openPglite(folder: string, migrations: MigrationConfig) {
  const release = folder === "memory://" ? undefined : claim(folder);
  const db = drizzle(folder);
  await migrate(db, migrations);
  return Object.assign(db, { close: () => db.$client.close().finally(release) });
}
