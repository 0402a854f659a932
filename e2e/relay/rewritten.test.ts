import { expect, onTestFinished, test } from "vitest";
import { startWorkerd } from "../support/workerd.js";

test("on Workers, a rewritten body is sent whole though it keeps upstream's Content-Length", async () => {
  const { directUrl, close } = await startWorkerd(new URL("rewriting-worker.ts", import.meta.url));
  onTestFinished(close);
  for (const text of ["ab", "much-longer-than-before"])
    expect(await (await fetch(`${directUrl}/${text}`)).text()).toBe(text);
});
