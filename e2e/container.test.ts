import { expect, onTestFinished, test } from "vitest";
import { startWorkerd } from "./support/workerd.js";

test("decorators and `await using` work in workerd", async () => {
  const worker = await startWorkerd(new URL("../packages/core/test/fixtures/worker.ts", import.meta.url));
  onTestFinished(worker.close);
  expect(await (await fetch(worker.url)).json()).toEqual(["pool opened", "session closed", "pool closed"]);
});
