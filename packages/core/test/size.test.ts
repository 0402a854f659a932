import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { expect, test } from "vitest";

async function helloWorld(experimentalDecorators: boolean): Promise<string> {
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(new URL("../../../bench/size/container.ts", import.meta.url))],
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    write: false,
    tsconfigRaw: { compilerOptions: { experimentalDecorators } },
  });
  return outputFiles[0]!.text;
}

// These hold the size where it stands.
// The two differ by the helpers with which esbuild lowers standard decorators.
test.each([
  ["legacy", 9_700],
  ["standard", 10_600],
])("hello world with %s decorators, minified and gzipped, is at most %i bytes", async (dialect, budget) => {
  expect(gzipSync(await helloWorld(dialect === "legacy"), { level: 9 }).length).toBeLessThanOrEqual(budget);
});

test("what a program does not import stays out of its bundle", async () => {
  const bundle = await helloWorld(true);
  expect(bundle).toContain("Circular dependency detected");
  for (const trace of ["@Telemetry", "@Component", "@Init", "di-http.hooks", "lazyEdges", 'via:"all"', "module:1"]) {
    expect(bundle).not.toContain(trace);
  }
});
