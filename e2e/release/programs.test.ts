// What a release accepted stays accepted. Each fixture is a program that compiles and passes on its own release, so it
// is never edited: if one fails here, mend the packages.
import { expect, test } from "vitest";
import { compileAndRun, TOOLCHAINS } from "../../test/support/compile.js";

const cases = ["1072715", "24e3738"].flatMap((release) =>
  TOOLCHAINS.filter(({ compiler }) => compiler === "tsc").map((toolchain) => ({ release, toolchain })),
);

test.each(cases)("a program for $release type-checks and runs: $toolchain.name", async ({ release, toolchain }) => {
  const program = new URL(`fixtures/program-${release}.ts`, import.meta.url);
  expect(await compileAndRun(program, toolchain)).toBe("passed\n");
});
