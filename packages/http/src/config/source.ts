import { inject, type Token } from "@di-http/core";
import { registered } from "@di-http/core/internal";
import { declaredKeysOf, type Schema } from "@di-http/schema/internal";
import type { Variables } from "./variables.js";

/** Tells a Worker's `env` from what a framework passes in its place, such as `{ params }` or `{ incoming, outgoing }`. */
function holdsVariables(env: Variables): boolean {
  return Object.entries(env).some(([name, value]) => typeof value === "string" || name === name.toUpperCase());
}

/**
 * A Worker's `env` laid over the process's. The container takes any second argument of `fetch` for a Worker's `env`,
 * and Hono and Next.js pass objects of their own there. Call this from a factory.
 */
export function hostEnvironment(schema: Schema): object {
  // `WORKER_ENV` is a shared token, so it can be had without depending on its package.
  const key = (globalThis as Record<symbol, Token<Variables> | undefined>)[Symbol.for("di-http.WORKER_ENV")];
  const workerEnv = key && inject(registered(key));
  const processEnv = (globalThis as { process?: { env?: Variables } }).process?.env;
  if (workerEnv && processEnv) return combine(workerEnv, processEnv, declaredKeysOf(schema));
  const env = workerEnv ?? processEnv;
  if (env) return env;
  throw new Error(
    "config has no environment to read. A Worker's comes with its first request, so resolve it no sooner.",
  );
}

function combine(workerEnv: Variables, processEnv: Variables, names: readonly string[] | undefined): Variables {
  if (names) return Object.fromEntries(names.map((name) => [name, (name in workerEnv ? workerEnv : processEnv)[name]]));
  // A schema that takes every variable would refuse the strangers in a mixture, so it gets one environment whole.
  return holdsVariables(workerEnv) || !Object.keys(processEnv).length ? workerEnv : processEnv;
}
