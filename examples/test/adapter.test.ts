import { readFileSync } from "node:fs";
import { expect, test } from "vitest";

const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");

test("the manual shows the very adapter that the conformance cases run on", () => {
  expect(read("../../docs/extending/adapters.md")).toContain(read("../adapter/node-http.ts"));
});
