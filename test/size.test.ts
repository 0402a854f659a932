import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { build } from "esbuild";
import { expect, test } from "vitest";
import { built } from "../e2e/support/bundle.js";

const entry = (name: string) => new URL(`../bench/size/${name}.ts`, import.meta.url);
const gzipped = (code: string) => gzipSync(code, { level: 9 }).length;

/** What any bundler makes of a Worker, and the files that are in it. */
async function treeShaken(name: string) {
  const { outputFiles, metafile } = await build({
    entryPoints: [fileURLToPath(entry(name))],
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    conditions: ["workerd", "worker"],
    write: false,
    metafile: true,
  });
  const [{ inputs }] = Object.values(metafile.outputs);
  return { code: outputFiles[0].text, files: Object.keys(inputs).filter((path) => inputs[path].bytesInOutput) };
}

// The target is 42,000 bytes, and docs/performance.md reports it as missed. This holds the size where it stands.
test("a Worker with a body and a response schema, from di-http build --minify and gzipped, is at most 55,000 bytes", async () => {
  expect(gzipped(await built(entry("worker-schemas"), "worker"))).toBeLessThanOrEqual(55_000);
});

test("it holds no feature that it does not use, and no package but its validator", async () => {
  const { code, files } = await treeShaken("worker-schemas");
  expect(files).toContainEqual(expect.stringContaining("match/matcher"));
  const optional =
    /node_modules\/(?!valibot)|semver|lazy|health|cors|request-log|etag|typed-|websocket|\/auth\/|\/patch\/|\/config\/|otel|app\/module\.js/;
  expect(files.filter((path) => optional.test(path))).toEqual([]);
  expect(code).not.toContain("To surround a job");
});

test("a Worker that only calls an API is at most 8,000 bytes with its validator, and holds no server", async () => {
  const { code, files } = await treeShaken("worker-client");
  expect(gzipped(code)).toBeLessThanOrEqual(8000);
  expect(files.filter((path) => /packages\/(?!contract|schema)/.test(path))).toEqual([]);
});
