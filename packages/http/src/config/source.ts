import { inject } from "@di-http/core";
import { registered } from "@di-http/core/internal";
import { declaredKeysOf, type Schema } from "@di-http/schema/internal";
import { HOST_ENV, isDoubtful, WORKER_ENV } from "../pipeline/env.js";
import type { Variables } from "./variables.js";

/** Tells a Worker's `env` from what a framework passes in its place, such as `{ params }` or `{ incoming, outgoing }`. */
function holdsVariables(env: Variables): boolean {
  return Object.entries(env).some(([name, value]) => typeof value === "string" || name === name.toUpperCase());
}

/**
 * `HOST_ENV` as a schema is to see it. The container takes any second argument of `fetch` for a Worker's `env`,
 * and Hono and Next.js pass objects of their own there. Call this from a factory.
 */
export function hostEnvironment(schema: Schema): object {
  const given = inject(registered(HOST_ENV));
  if (given) return given;
  const workerEnv = inject(registered(WORKER_ENV)) as Variables | undefined;
  const processEnv = (globalThis as { process?: { env?: Variables } }).process?.env;
  if (workerEnv && processEnv && isDoubtful(workerEnv)) return combine(workerEnv, processEnv, declaredKeysOf(schema));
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
