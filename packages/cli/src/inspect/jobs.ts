import { existsSync, readFileSync } from "node:fs";
import type { Key } from "@di-http/core";
import { warn } from "@di-http/core/internal";
import type { StartupProblem } from "@di-http/http";
import { JOB_BACKEND } from "@di-http/jobs";
import * as jobs from "@di-http/jobs/internal";
import { Failure } from "../failure.js";
import type { Target } from "./entry.js";
import { isEndpoint, type Part, type Subject } from "./subject.js";

type Host = Exclude<Target, "node">;

/** How to check an app's jobs against a host. */
export interface HostQuestion {
  /** By default, where the code puts the app. */
  readonly target: Target | undefined;
  /** Look for the queues in the host's settings too. A bundle may be made before those are written. */
  readonly bindings?: boolean;
}

export interface QueueRow {
  readonly name: string;
  readonly isAddedTo: boolean;
  /** The module that lists its consumer. */
  readonly module?: string;
  readonly consumer?: {
    readonly handler: string;
    readonly concurrency: number;
    readonly attempts: number;
    readonly backoff: number;
  };
}

export interface JobsReport {
  readonly queues: readonly QueueRow[];
  readonly schedules: readonly {
    readonly cron: string;
    readonly timeZone: string;
    readonly handler: string;
    readonly module?: string;
  }[];
  /** For the host that was asked for. */
  readonly configuration?: object;
}

/** Where each host's bindings or variables are declared. */
const SETTINGS: Record<Host, readonly string[]> = {
  worker: ["wrangler.jsonc", "wrangler.json", "wrangler.toml"],
  lambda: ["template.yaml", "template.yml", "template.json"],
};

const PLATFORMS = { worker: jobs.cloudflare, lambda: jobs.lambda };

/** Every key that an app's routes, jobs and modules reach. */
export const reachedBy = ({ app, routes }: Part): ReadonlySet<Key> =>
  app.lifecycle.check(app.table.compile(routes)).keys;

export const inventoryOf = (part: Part): jobs.Inventory =>
  part.app.modules.setUp(jobs.JOBS)!.inventory(reachedBy(part));

const problemsOf = (faults: readonly jobs.Fault[]): StartupProblem[] =>
  jobs.distinct(faults).map(([where, reason]) => ({ kind: "job", path: [where], message: `${where}: ${reason}` }));

/** What the host's environment will hold, going by the names that its settings in this folder mention. */
function envFrom(host: Host): jobs.Env {
  const text = SETTINGS[host]
    .filter(existsSync)
    .map((file) => readFileSync(file, "utf8"))
    .join("\n");
  const names = text.replace(/(?:^|\s)(?:#|\/\/).*|\s\/\*[^]*?\*\//gm, "").match(/\w+_QUEUE(?:_URL)?\b/g) ?? [];
  const standIn = host === "worker" ? { send() {} } : "https://sqs/queue";
  return { ...(host === "lambda" && process.env), ...Object.fromEntries(names.map((name) => [name, standIn])) };
}

function objections(inventory: jobs.Inventory, host: Host): jobs.Fault[] {
  return [
    ...PLATFORMS[host].objections(inventory),
    ...(host === "lambda" ? jobs.skippedTicks(inventory.schedules) : []),
  ];
}

function warnFor(host: Host, { consumers }: jobs.Inventory): void {
  for (const warning of PLATFORMS[host].warnings(consumers.map(({ queue }) => queue))) warn(warning.join(": "));
}

/** What would keep an app's jobs from running on a host. */
export function hostProblems(part: Part, host: Host, bindings = false): StartupProblem[] {
  const inventory = inventoryOf(part);
  const consumed = inventory.consumers.map(({ queue }) => queue);
  warnFor(host, inventory);
  const looked = `Looked in ${host === "lambda" ? "the environment, and in " : ""}${SETTINGS[host].join(", ")}.`;
  const unbound =
    !bindings || part.app.container.has(JOB_BACKEND)
      ? []
      : PLATFORMS[host].unbound(envFrom(host), inventory.added, consumed);
  return problemsOf([
    ...objections(inventory, host),
    ...unbound.map(([where, reason]): jobs.Fault => [where, `${reason} ${looked}`]),
  ]);
}

function queueRows({ added, consumers }: jobs.Inventory): QueueRow[] {
  const names = new Set([...consumers.map(({ queue }) => queue.name), ...added.map(({ name }) => name)]);
  return Array.from(names, (name) => {
    const found = consumers.find(({ queue }) => queue.name === name);
    const consumer = found && {
      handler: found.label,
      concurrency: found.concurrency,
      attempts: found.queue.attempts,
      backoff: found.queue.backoff,
    };
    return { name, isAddedTo: added.some((queue) => queue.name === name), module: found?.method.module, consumer };
  });
}

/** The subject's queues and schedules, and their configuration for a host. Fails rather than leave out one at fault. */
export function jobsReport({ parts }: Subject, host: Host | undefined): JobsReport {
  const inventories = parts.map(inventoryOf);
  const inventory: jobs.Inventory = {
    added: [...new Map(inventories.flatMap(({ added }) => added).map((queue) => [queue.name, queue])).values()],
    consumers: inventories.flatMap(({ consumers }) => consumers),
    schedules: inventories.flatMap(({ schedules }) => schedules),
  };
  const faults = [
    ...parts.flatMap(({ app }) => app.modules.setUp(jobs.JOBS)!.faults),
    ...jobs.nameFaults(inventory),
    ...(host ? objections(inventory, host) : []),
  ];
  const unlisted = parts.flatMap(({ app }) => app.modules.problems.filter(({ kind }) => kind === "job"));
  const problems = [...unlisted, ...problemsOf(faults)];
  if (problems.length) throw new Failure(problems.map(({ message }) => message).join("\nerror: "));
  if (host) warnFor(host, inventory);

  const hasRoutes = parts.some(({ routes }) => routes.some(isEndpoint));
  return {
    queues: queueRows(inventory),
    schedules: inventory.schedules.map(({ cron, timeZone, label, method }) => ({
      cron,
      timeZone,
      handler: label,
      module: method.module,
    })),
    configuration:
      host && (host === "worker" ? jobs.wranglerConfig(inventory) : jobs.samTemplate(inventory, hasRoutes)),
  };
}
