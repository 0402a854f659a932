import { randomUUID } from "node:crypto";
import { rm } from "node:fs/promises";
import { fileURLToPath } from "node:url";
import type * as Adapter from "@di-http/express";
import { build } from "esbuild";
import type Express from "express";

export interface ExpressPair {
  express: typeof Express;
  adapter: typeof Adapter;
}

const fromRoot = (path: string): string => fileURLToPath(new URL(`../../${path}`, import.meta.url));

/** Express 4, and a copy of the adapter that imports it in place of 5. The other packages stay shared. */
export async function onExpress4(): Promise<ExpressPair> {
  const outfile = fromRoot(`.tmp/express4-${randomUUID()}.mjs`);
  await build({
    stdin: {
      contents: `export { default as express } from "express"; export * as adapter from "./index.js";`,
      resolveDir: fromRoot("packages/http-express/dist"),
    },
    bundle: true,
    format: "esm",
    platform: "node",
    packages: "external",
    alias: { express: "express4" },
    outfile,
  });
  try {
    return (await import(outfile)) as ExpressPair;
  } finally {
    await rm(outfile);
  }
}
