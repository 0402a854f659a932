import { token, type Token } from "@di-http/core";
import { sharedToken } from "@di-http/http/internal";

/** A Worker's bindings. Add yours by declaration merging, or take the token as `WORKER_ENV as Token<Env>`. */
export interface WorkerEnv {
  readonly [binding: string]: unknown;
}

/** The `env` of a Worker's `fetch`. Singletons may depend on it, since the app starts on its first request. */
export const WORKER_ENV: Token<WorkerEnv> = sharedToken("WORKER_ENV", () =>
  token<WorkerEnv>("WORKER_ENV", {
    factory() {
      throw new Error("WORKER_ENV comes with a Worker's first request. Elsewhere, register a value for it.");
    },
  }),
);
