import { expect, test } from "vitest";
import { compileAndRun, TOOLCHAINS } from "../../../test/support/compile.js";

test.each(TOOLCHAINS)("controllers work through $name", async (toolchain) => {
  const output = await compileAndRun(new URL("fixtures/controllers.ts", import.meta.url), toolchain);
  expect(output.split("\n")).toEqual([
    '200 {"name":"Rex"} class',
    '404 "No such pet" class',
    '201 {"name":"Tom"} class',
    "403 - ",
    '200 "Rex" class',
    '200 "static" class',
    "200 meow method,class",
    "",
  ]);
});
