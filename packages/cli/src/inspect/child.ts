// The process in which the user's code is loaded and described. Its output is kept apart, and it is always ended.
import { once } from "node:events";
import { setImmediate as tick, setTimeout as sleep } from "node:timers/promises";
import { inspect } from "node:util";
import { warnings } from "@di-http/core/internal";
import { Failure, shown } from "../failure.js";
import { Halt, importFiles, Trace } from "../load/trace.js";
import { declareInjectCalls } from "../load/injections.js";
import { restrain } from "../load/restrain.js";
import { withChain } from "../load/chain.js";
import { documentOf } from "./document.js";
import { entryFacts } from "./entry.js";
import type { Answer, Job, Report } from "./inspect.js";
import { jobsReport } from "./jobs.js";
import { modulesIn } from "./modules.js";
import { providersOf } from "./containers.js";
import { routeRows } from "./routes.js";
import { hasJobs, subjectOf } from "./subject.js";
import { unlistedControllers, unlistedJobs } from "./unlisted.js";
import { graphOf, problemsOf } from "./wiring.js";

/** In milliseconds: the time that work begun but not awaited, such as `main()`, gets to reach its `listen`. */
const GRACE = 1500;

const send = process.send!.bind(process);
const exit = process.exit.bind(process);
const [{ program, question, app }] = (await once(process, "message")) as [Job];
const trace = new Trace();
process.on("disconnect", () => exit(1));
process.channel!.unref();
// The library's warnings and ours go to the command with the answer, whether that is a report or a failure.
warnings.log = (): void => {};
const warn = (message: string): void => void warnings.seen.add(message);

function answer(message: Answer): void {
  send({ "di-http": { ...message, warnings: [...warnings.seen] } }, () => exit(0));
}

function fail(error: unknown): void {
  if (error instanceof Halt) return;
  if (error instanceof Failure) return answer({ failure: error.message });
  const thrown = error instanceof Error ? { message: String(error), stack: error.stack } : { message: inspect(error) };
  answer({ thrown: { ...thrown, message: withChain(thrown.message, error), file: trace.file } });
}

/** Gives false if the code was still busy when its time was up. */
async function load(): Promise<boolean> {
  let onListen = (): void => {};
  const listened = new Promise<void>((resolve) => (onListen = resolve));
  const idle = once(process, "beforeExit");
  const grace = (): Promise<void> => sleep(GRACE, undefined, { ref: false });
  await restrain(program, trace, onListen);
  await declareInjectCalls(program);

  const imported = importFiles(program, trace, (question.entry ?? "node") === "node").then(() => true);
  // A server may wait for ever once it listens.
  const finished = await Promise.race([imported, idle.then(() => false), listened.then(grace)]);
  if (!finished && !trace.listens && !trace.served.size)
    throw new Failure(`${shown(trace.file)} never finished loading: it awaits something that cannot happen.`);
  const settled = await Promise.race([Promise.race([listened, idle]).then(() => true), grace()]);
  await tick();
  return !!settled;
}

async function report(settled: boolean): Promise<Report> {
  const needs = question.document ? "routes" : question.advice || question.graph ? "nothing" : "routes or work";
  const subject = await subjectOf(program, trace, app, needs);
  if (subject.emptiness) warn(subject.emptiness);
  if (subject.isRegistry && !settled)
    warn(
      "The code was still busy and had served no app, so every controller is described. If it makes an app, export it.",
    );
  else if (subject.hiddenApp && !question.entry)
    warn(`${subject.hiddenApp.cause}, so nothing is known of its auth, middleware or jobs. Export it.`);
  if (question.advice) [...unlistedControllers(subject, trace), ...unlistedJobs(subject, trace)].forEach(warn);
  return {
    routes: routeRows(subject),
    providers: subject.containers.flatMap(providersOf).length,
    problems: question.problems ? problemsOf(subject, program, warn, question.problems) : undefined,
    jobs: question.jobs && jobsReport(subject, question.jobs.host),
    modules: subject.parts.flatMap(({ app }) => modulesIn(app.options)).length,
    hasJobs: subject.parts.some(hasJobs),
    graph: question.graph && graphOf(subject, program, warn),
    document: question.document && (await documentOf(subject, program, question.document, warn)),
    entry: question.entry && entryFacts(subject, trace, Object.values(program.libraries), app),
  } as Report;
}

Error.stackTraceLimit = 50;
process.on("uncaughtException", fail).on("unhandledRejection", fail);
process.exit = (code): never => {
  // The usual end of `main().catch(...)`, which may have caught our own halt.
  const isExpected = trace.halted || (trace.listens && !code);
  if (!isExpected) fail(new Error(`process.exit(${code ?? ""}) was called while loading.`));
  throw new Halt();
};

try {
  answer({ report: await report(await load()) });
} catch (error) {
  fail(error);
}
