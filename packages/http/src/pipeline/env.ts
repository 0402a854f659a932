import { token, type Container, type Token } from "@di-http/core";
import { overrideValue, registered, sharedToken } from "@di-http/core/internal";

/** A host's variables and bindings, by name. */
export type HostEnv = Readonly<Record<string, unknown>>;

/** A Worker's `env`. `@di-http/itty` exports it, with the type of the Worker's bindings. */
export const WORKER_ENV: Token<object> = sharedToken("WORKER_ENV", () =>
  token<object>("WORKER_ENV", {
    factory() {
      throw new Error("WORKER_ENV comes with a Worker's first request. Elsewhere, register a value for it.");
    },
  }),
);

const doubtful = new WeakSet<object>();

/**
 * Whether an `env` came as the second argument of a `fetch`. Hono and Next.js pass objects of their own there, which must
 * not hide the process's variables.
 */
export const isDoubtful = (env: object): boolean => doubtful.has(env);

/** The host's variables and bindings: a Worker's `env` once an event has brought it, and elsewhere `process.env`. */
export const HOST_ENV: Token<HostEnv> = sharedToken("HOST_ENV", () =>
  token("HOST_ENV", {
    deps: [registered(WORKER_ENV)],
    factory(bindings): HostEnv {
      const variables = (globalThis as { process?: { env?: object } }).process?.env;
      const env = bindings && isDoubtful(bindings) ? { ...variables, ...bindings } : (bindings ?? variables);
      if (env) return env as HostEnv;
      throw new Error(
        "There is no environment to read yet. A Worker's comes with its first request, or is given to app.run.",
      );
    },
  }),
);

/** What a container has been given as its bindings, if anything. It builds nothing that the user has not registered. */
export function bindingsOf(container: Container): HostEnv | undefined {
  const key = [HOST_ENV, WORKER_ENV].find((each) => container.has(each));
  return key && (container.resolve(key) as HostEnv);
}

/** Gives a container the `env` of a Worker's event. An empty one does not replace what a test has registered. */
export function registerBindings(container: Container, env: object, isSure: boolean): void {
  const isKnown = container.has(WORKER_ENV) && (!Object.keys(env).length || container.resolve(WORKER_ENV) === env);
  if (isKnown) return;
  if (!isSure) doubtful.add(env);
  overrideValue(container, WORKER_ENV, env);
}
