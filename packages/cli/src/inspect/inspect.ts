import { fork } from "node:child_process";
import type { StartupProblem } from "@di-http/http";
import type { SourceValues } from "../command-line/command.js";
import type { Program } from "../compile/program.js";
import { Failure, UsageFailure, warn } from "../failure.js";
import type { Diagram } from "../report/diagram.js";
import type { DocumentOptions } from "./document.js";
import type { EntryFacts, Target } from "./entry.js";
import { explain, type Thrown } from "./explain.js";
import type { HostQuestion, JobsReport } from "./jobs.js";
import type { RouteRow } from "./routes.js";

/** What to find out, beyond the routes. */
export interface Question {
  readonly problems?: HostQuestion;
  readonly jobs?: { readonly host: Exclude<Target, "node"> | undefined };
  readonly graph?: true;
  /** Warn of what starts, but is likely a mistake. */
  readonly advice?: true;
  /** Where the program is meant to run. */
  readonly entry?: Target;
  readonly document?: DocumentOptions;
}

export interface Report {
  readonly routes: RouteRow[];
  /** How many were looked at in a program with no routes and no jobs. */
  readonly providers: number;
  /** How many the app lists, at any depth. */
  readonly modules: number;
  readonly problems: StartupProblem[];
  readonly hasJobs: boolean;
  readonly jobs: JobsReport;
  readonly graph: Diagram;
  readonly entry: EntryFacts;
  readonly document: Record<string, unknown>;
}

export interface Job {
  readonly program: Program;
  readonly question: Question;
  readonly app: string | undefined;
}

export type Answer = ({ report: Report } | { failure: string } | { thrown: Thrown }) & { warnings?: string[] };

/** In characters: how much of what the user's code printed is kept, to show if it fails. */
const KEPT = 4000;

function secondsOf(timeout = "30"): number {
  if (Number(timeout) > 0) return Math.min(Number(timeout), 86_400);
  throw new UsageFailure(`--timeout is a number of seconds, not "${timeout}".`);
}

/** Loads a program in a process of its own, without starting it, and reports on it. */
export async function inspect<Asked extends Question>(
  program: Program,
  { app, timeout }: SourceValues,
  question: Asked,
): Promise<Pick<Report, "routes" | "providers" | "modules" | "hasJobs" | (keyof Asked & keyof Report)>> {
  const seconds = secondsOf(timeout);
  const child = fork(new URL("./child.js", import.meta.url), {
    stdio: ["ignore", "pipe", "pipe", "ipc"],
    env: { ...program.env, ...process.env },
  });
  const end = (): void => void child.kill("SIGKILL");
  process.on("exit", end);
  let printed = "";
  for (const stream of [child.stdout!, child.stderr!])
    stream.setEncoding("utf8").on("data", (text: string) => (printed = (printed + text).slice(-KEPT)));

  let timer: NodeJS.Timeout | undefined;
  const answer = await new Promise<Answer>((resolve) => {
    const late = `Loading did not finish in ${seconds} s. Does the code wait for something, such as a database, when it is imported? --timeout allows longer.`;
    timer = setTimeout(resolve, seconds * 1000, { failure: late });
    // The user's code can send messages too.
    child.on(
      "message",
      (message: { "di-http"?: Answer } | null) => message?.["di-http"] && resolve(message["di-http"]),
    );
    child.on("error", (error) => resolve({ failure: `Cannot load: ${error.message}` }));
    child.on("close", (code, signal) =>
      resolve({ failure: `The code ended while loading, with ${signal ?? `code ${code}`}.` }),
    );
    child.send({ program, question, app } satisfies Job);
  });
  clearTimeout(timer);
  end();
  process.off("exit", end);
  // What it printed last may still be in the pipe, which a process that it started may keep open.
  await new Promise(setImmediate);
  child.stdout!.destroy();
  child.stderr!.destroy();

  for (const warning of answer.warnings ?? []) warn(warning);
  if ("report" in answer) return answer.report;
  const reason = "failure" in answer ? answer.failure : explain(answer.thrown, program.bundle);
  throw new Failure(printed.trim() ? `${reason}\n\nWhile loading, it printed:\n${printed.trimEnd()}` : reason);
}
