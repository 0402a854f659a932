import { expect, test } from "vitest";
import { compile, run } from "../../../test/support/compile.js";

test("a container keeps nothing of its scopes, disposed or not", async () => {
  const toolchain = { name: "esbuild", compiler: "esbuild", dialect: "standard" } as const;
  const file = await compile(new URL("fixtures/leak.ts", import.meta.url), toolchain);
  const { alive, bytesPerScope } = JSON.parse(await run(file, ["--expose-gc"]));
  expect(alive).toBe(0);
  // One retained pointer for each scope would be 8.
  expect(bytesPerScope).toBeLessThan(8);
});

test("a container keeps nothing of its forks, nor of the registrations that it has replaced", async () => {
  const toolchain = { name: "esbuild", compiler: "esbuild", dialect: "standard" } as const;
  const file = await compile(new URL("fixtures/leak-forks.ts", import.meta.url), toolchain);
  const { alive, perFork, perEdit } = JSON.parse(await run(file, ["--expose-gc"]));
  expect(alive).toBe(0);
  // A retained fork would be thousands of bytes, and a retained edit over a hundred.
  expect(Math.max(perFork, perEdit)).toBeLessThan(50);
});
