import { openAsBlob, readFileSync } from "node:fs";
import { download, etag, ResponseEntity, route } from "@di-http/http";
import { expect, test, vi } from "vitest";
import { serve } from "./serve.js";

const serving = (handler) => serve({ middleware: [etag()], routes: [route({ method: "GET", handler })] });

test("a part of a file on disk", async () => {
  const { call } = serving(async () => download(await openAsBlob(import.meta.filename), "test.ts"));
  const { status, text } = await call("/", { headers: { range: "bytes=9-40" } });
  expect([status, text]).toEqual([206, readFileSync(import.meta.filename, "utf8").slice(9, 41)]);
});

test("a large Blob is not read for a tag", async () => {
  const { headers } = await serving(() => new Blob([new Uint8Array(1024 * 1024 + 1)])).call("/");
  expect([headers.get("etag"), headers.get("accept-ranges")]).toEqual([null, "bytes"]);
});

test("tagged data is serialized once, and data that cannot be is a logged 500", async () => {
  const toJSON = vi.fn(() => 1);
  expect([(await serving(() => ({ toJSON })).call("/")).text, toJSON.mock.calls.length]).toEqual(["1", 1]);
  const { call, errors } = serving(() => ({ big: 1n }));
  expect([(await call("/")).status, errors.length]).toEqual([500, 1]);
});

test.each([
  [304, "if-none-match", '"1"'],
  [412, "if-match", '"2"'],
])("a %i closes the stream that it does not send", async (status, name, value) => {
  const cancel = vi.fn();
  const { call } = serving(() => new ResponseEntity(new ReadableStream({ cancel }), { ETag: '"1"' }));
  expect((await call("/", { headers: { [name]: value } })).status).toBe(status);
  await vi.waitFor(() => expect(cancel).toHaveBeenCalledOnce());
});

test("options would be ignored, and are refused", () => {
  expect(() => etag({ weak: true })).toThrow("etag takes no options");
});
