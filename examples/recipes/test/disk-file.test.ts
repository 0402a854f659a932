import { mkdtempSync, rmSync } from "node:fs";
import { appendFile, truncate, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { listen } from "@di-http/express";
import { createApp, route } from "@di-http/http";
import { afterAll, expect, test } from "vitest";
import { downloadFile } from "../src/disk-file.js";

const GIB = 1024 ** 3;
const folder = mkdtempSync(join(tmpdir(), "disk-file-"));
const handler = ({ params }) => downloadFile(join(folder, params.name), { type: "text/plain" });
const app = createApp({ routes: [route({ method: "GET", path: "/:name", handler })] });
const { url, close } = await listen(app, { port: 0, signals: false });
afterAll(async () => {
  await close();
  rmSync(folder, { recursive: true });
});

async function get(name, headers = {}) {
  const response = await fetch(`${url}/${name}`, { headers });
  return [response.status, await response.text()];
}

test.each([4 * GIB, 5 * GIB + 1])("a file of %i bytes has its whole length, and its last bytes", async (size) => {
  // Sparse, so it takes no room.
  const path = join(folder, `${size}`);
  await writeFile(path, "start");
  await truncate(path, size - 3);
  await appendFile(path, "end");

  const whole = await fetch(`${url}/${size}`);
  expect([whole.headers.get("content-length"), whole.headers.get("content-type")]).toEqual([`${size}`, "text/plain"]);
  await whole.body.cancel();
  expect(await get(size, { range: "bytes=1-4" })).toEqual([206, "tart"]);
  expect(await get(size, { range: "bytes=-3" })).toEqual([206, "end"]);
  expect(await get(size, { range: `bytes=${size - 4}-` })).toEqual([206, "\0end"]);
});

test.each([0, 300_000])("a file of %i bytes comes whole", async (size) => {
  const text = "0123456789".repeat(size / 10);
  await writeFile(join(folder, "small"), text);
  expect(await get("small")).toEqual([200, text]);
});

test("a client's copy is revalidated, and no part of another version is added to it", async () => {
  await writeFile(join(folder, "notes"), "first");
  const { headers } = await fetch(`${url}/notes`, { method: "HEAD" });
  expect(await get("notes", { "if-modified-since": headers.get("last-modified") })).toEqual([304, ""]);
  await writeFile(join(folder, "notes"), "second");
  expect(await get("notes", { range: "bytes=2-", "if-range": headers.get("etag") })).toEqual([200, "second"]);
  expect((await get("notes", { range: "bytes=2-", "if-match": headers.get("etag") }))[0]).toBe(412);
});

test("a missing file is a 404", async () => {
  expect((await get("absent"))[0]).toBe(404);
});
