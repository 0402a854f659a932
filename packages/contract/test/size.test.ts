import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { expect, test } from "vitest";

const { outputFiles, metafile } = await build({
  entryPoints: [fileURLToPath(new URL("../../../bench/size/client.ts", import.meta.url))],
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  external: ["valibot"],
  write: false,
  metafile: true,
});

test("a contract and its client, minified and gzipped for a browser, are at most 7,000 bytes", () => {
  expect(gzipSync(outputFiles[0].contents, { level: 9 }).length).toBeLessThanOrEqual(7000);
});

test("they import no server code and no container", () => {
  const packages = Object.keys(metafile.inputs).map((path) => /packages\/([^/]+)/.exec(path)?.[1] ?? "the entry");
  expect(new Set(packages)).toEqual(new Set(["the entry", "contract", "schema"]));
});

test("they hold none of the code that only an openApiContract needs", () => {
  expect(outputFiles[0].text).toContain("text/event-stream");
  expect(outputFiles[0].text).not.toContain("deepObject");
});
