import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { expect, test } from "vitest";

const { outputFiles, metafile } = await build({
  entryPoints: [fileURLToPath(new URL("../bench/size/worker.ts", import.meta.url))],
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  conditions: ["workerd", "worker"],
  write: false,
  metafile: true,
});

// `@Controller` brings the code that serves a contract, so this Worker is nearly as large as one with schemas.
test("a Worker with one injected controller, minified and gzipped, is at most 60,000 bytes", () => {
  expect(gzipSync(outputFiles[0].contents, { level: 9 }).length).toBeLessThanOrEqual(60_000);
});

test("it holds no feature that it does not use, and no other package", () => {
  const [{ inputs }] = Object.values(metafile.outputs);
  const bundled = Object.keys(inputs).filter((path) => inputs[path].bytesInOutput);
  expect(bundled).toContainEqual(expect.stringContaining("match/matcher"));
  const optional =
    /node_modules|semver|lazy|health|cors|request-log|etag|typed-|websocket|\/auth\/|\/patch\/|\/config\/|otel/;
  expect(bundled.filter((path) => optional.test(path))).toEqual([]);
});
