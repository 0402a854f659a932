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
