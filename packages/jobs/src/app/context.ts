import { token, type Token } from "@di-http/core";
import type { ModuleHooks } from "@di-http/http";
import { platforms } from "#built-in";
import type { Env, Platform } from "../backends/platform.js";
import { shared } from "../shared.js";

export type HostName = keyof typeof platforms;

/** What a container's queues know of their surroundings. It is filled in as an app starts. */
export interface QueueContext {
  /** Those of the app around the queues. */
  hooks?: ModuleHooks | undefined;
  /** `testJobs` has taken over. */
  testing?: boolean;
}

export const QUEUE_CONTEXT: Token<QueueContext> = shared("JOB_QUEUE_CONTEXT", () =>
  token<QueueContext>("JOB_QUEUE_CONTEXT", { factory: () => ({}) }),
);

/** Where no adapter has spoken, as in an `app.start()` before `toLambda(app)`, this still keeps jobs out of memory. */
function detectHost(): HostName | undefined {
  const { navigator, process } = globalThis as { navigator?: { userAgent?: string }; process?: { env?: Env } };
  if (navigator?.userAgent === "Cloudflare-Workers") return "worker";
  return process?.env?.AWS_LAMBDA_FUNCTION_NAME ? "lambda" : undefined;
}

/** A Worker's is unknown until its first event. */
export function envOf(host: HostName, hooks: ModuleHooks | undefined): Env | undefined {
  return host === "lambda" ? process.env : hooks?.bindings;
}

/** A host that keeps the queues itself. */
export interface Hosting {
  readonly name: HostName;
  readonly platform: Platform;
  readonly env: Env | undefined;
}

export function hostingOf({ hooks, testing }: QueueContext): Hosting | undefined {
  const told = hooks?.host === "process" ? undefined : hooks?.host;
  const name = testing ? undefined : (told ?? detectHost());
  // Once `toWorker` is called, only an event starts the app, and one that brought no `env` brought no bindings.
  return name && { name, platform: platforms[name]!, env: envOf(name, hooks) ?? (told && {}) };
}

/** Each host's queues, as traces and metrics name them. */
export const SYSTEMS: Readonly<Record<HostName, string>> = { worker: "cloudflare_queues", lambda: "aws_sqs" };
