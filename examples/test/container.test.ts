import { expect, test } from "vitest";
import { compileAndRun } from "../../test/support/compile.js";

test("the container example type-checks and runs", async () => {
  const toolchain = { name: "tsc", compiler: "tsc", dialect: "standard" } as const;
  const output = await compileAndRun(new URL("../container.ts", import.meta.url), toolchain);
  expect(output.trim().split("\n")).toEqual([
    "mailer connected",
    "mail to table 1: tea: 3.50",
    "mail to table 2: tea and cake: 7.70",
    "would mail table 3",
    "mailer closed",
  ]);
});
