import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { compileAndRun, scratch } from "../../../test/support/compile.js";

test.each([
  ["container/container.md", "logged-repo.ts"],
  ["container/container.md", "reports.ts"],
  ["container/lifetimes.md", "tenants.ts"],
])("the assertions in the manual hold: %s, %s", async (page, sample) => {
  const dir = scratch();
  const text = readFileSync(new URL(`../../../docs/${page}`, import.meta.url), "utf8");
  for (const [, name, code] of text.matchAll(/^```ts\n\/\/ (\S+\.ts)\n(.*?)^```/gms))
    writeFileSync(join(dir, name!), code!);
  expect(readFileSync(join(dir, sample), "utf8")).toContain("assert.equal(");
  await compileAndRun(join(dir, sample), { name: "esbuild", compiler: "esbuild", dialect: "standard" });
});
