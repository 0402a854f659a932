import type { Token } from "@di-http/core";
import { WORKER_ENV as BINDINGS } from "@di-http/http/internal";

declare global {
  // `wrangler types` declares a Worker's bindings here.
  namespace Cloudflare {
    interface Env {}
  }
}

/** A Worker's bindings: those that `wrangler types` has declared, and any that you add by declaration merging. */
export interface WorkerEnv extends Cloudflare.Env {
  readonly [binding: string]: unknown;
}

/** The `env` of a Worker's `fetch`. Singletons may depend on it, since the app starts on its first request. */
export const WORKER_ENV = BINDINGS as Token<WorkerEnv>;
