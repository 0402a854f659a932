import { exportedApp, exportedExpress } from "../load/choose.js";
import { durableExports } from "../load/durable.js";
import type { Trace } from "../load/trace.js";
import type { Subject } from "./subject.js";

export type Target = "node" | "worker" | "lambda";

export interface ExportName {
  readonly file: string;
  /** The properties that lead from the module to the value. */
  readonly name: readonly string[];
}

/** What `serve` and `build` need to know to start a program. */
export interface EntryFacts {
  /** The targets that it is a whole entry for, as it stands. */
  readonly runsOn: readonly Target[];
  readonly app?: ExportName;
  readonly express?: ExportName;
  /** The classes that extend `durableObject()`. */
  readonly durable: readonly ExportName[];
  readonly isRegistry: boolean;
  readonly hiddenApp: Subject["hiddenApp"];
}

const ADAPTERS = { node: "@di-http/express", worker: "@di-http/itty", lambda: "@di-http/lambda" } as const;

export function entryFacts(
  { isRegistry, hiddenApp, parts }: Subject,
  trace: Trace,
  imported: string[],
  wanted?: string,
): EntryFacts {
  const valueOf = (name: string): unknown => trace.exports.find((each) => each.name.join() === name)?.value;
  const main = valueOf("default") as { fetch?: unknown; prototype?: { fetch?: unknown } } | undefined;
  const [app, express] = [exportedApp(trace, wanted), exportedExpress(trace)].map(
    (found) => found && { file: found.file, name: found.name },
  );
  const durable = durableExports(trace).map(({ file, name }) => ({ file, name }));
  const shows = {
    // `runJobs` opens no port.
    node: trace.listens || parts.some((part) => part.app.host === "process"),
    // A Worker may hold nothing but Durable Objects.
    worker: typeof (main?.fetch ?? main?.prototype?.fetch) === "function" || (durable.length > 0 && !app),
    // Beside an app, a `handler` may be for some other host.
    lambda: typeof valueOf("handler") === "function" && (!app || imported.includes(ADAPTERS.lambda)),
  };
  // Of a program that was halted, only the imports are known.
  const runsOn = (Object.keys(ADAPTERS) as Target[]).filter(
    (host) => shows[host] || (trace.halted && imported.includes(ADAPTERS[host])),
  );
  return { runsOn, app, express, durable, isRegistry, hiddenApp };
}
