import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { runApp } from "@di-http/http";
import { afterAll, expect, test, vi } from "vitest";

const root = join(import.meta.dirname, "../../..");
mkdirSync(join(root, ".tmp"), { recursive: true });
const dir = mkdtempSync(join(root, ".tmp", "manual-"));
afterAll(() => rmSync(dir, { recursive: true }));

function saveBlocks(page) {
  const text = readFileSync(join(root, "docs", page), "utf8");
  return [...text.matchAll(/^```ts\n(.*?)^```/gms)].map(([, code], at) => {
    const file = join(dir, /^\/\/ (\S+\.ts)/.exec(code)?.[1] ?? `block-${at}.ts`);
    writeFileSync(file, code);
    return file;
  });
}

// The manual's own tests join this file's.
const blocks = saveBlocks("app/testing.md");
if (blocks.length < 2) throw new Error("The manual has no tests to run.");
for (const file of blocks) await import(file);

test("the migration page's subscriber hears events, and its timer runs until the app closes", async () => {
  const { app, Users } = await import(saveBlocks("spellings/migration.md").find((file) => file.endsWith("events.ts")));
  const log = vi.spyOn(console, "log").mockImplementation(() => {});
  vi.useFakeTimers({ toFake: ["setInterval", "clearInterval"] });
  const { close } = await runApp(app, { signals: false });
  app.container.resolve(Users).create("first");
  await vi.advanceTimersByTimeAsync(30_000);
  await close();
  expect([log.mock.calls, vi.getTimerCount()]).toEqual([[[["first"]]], 0]);
  vi.useRealTimers();
  log.mockRestore();
});
