import type { BuildOptions } from "esbuild";
import { type Json, Miniflare } from "miniflare";
import { bundle } from "./bundle.js";

export interface WorkerdOptions {
  /** Binding names, each of which gets an empty database. */
  d1Databases?: string[];
  /** Variables and secrets. */
  bindings?: Record<string, Json>;
  compatibilityFlags?: string[];
  /** Laid over the options that the entry is bundled with. */
  esbuild?: BuildOptions;
}

export interface Workerd {
  /** On loopback, with no trailing slash. */
  url: string;
  /** The same Worker without Miniflare's own front worker, which rewrites some requests and answers. */
  directUrl: string;
  /** For `getD1Database` and the like. */
  miniflare: Miniflare;
  close: () => Promise<void>;
}

/** Bundles and minifies a Worker's entry file and runs it in workerd. */
export async function startWorkerd(entry: string | URL, options: WorkerdOptions = {}): Promise<Workerd> {
  return runInWorkerd(await bundle(entry, options.esbuild), options);
}

/** Runs a Worker that is bundled already. */
export async function runInWorkerd(script: string, options: WorkerdOptions = {}): Promise<Workerd> {
  const miniflare = new Miniflare({
    modules: [{ type: "ESModule", path: "worker.js", contents: script }],
    compatibilityDate: "2026-04-01",
    compatibilityFlags: options.compatibilityFlags,
    d1Databases: options.d1Databases,
    bindings: options.bindings,
    host: "127.0.0.1",
    port: 0,
    unsafeDirectSockets: [{ host: "127.0.0.1", port: 0 }],
    // Otherwise Miniflare downloads a sample of `request.cf`.
    cf: false,
  });
  try {
    const { origin: url } = await miniflare.ready;
    const { origin: directUrl } = await miniflare.unsafeGetDirectURL();
    return { url, directUrl, miniflare, close: () => miniflare.dispose() };
  } catch (error) {
    // Disposing repeats the failure to start, which is thrown below.
    await miniflare.dispose().catch(() => {});
    throw error;
  }
}
