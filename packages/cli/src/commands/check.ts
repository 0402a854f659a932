import { command } from "../command-line/command.js";
import { compare } from "../compare/compare.js";
import type { Difference } from "../compare/difference.js";
import { compileProgram } from "../compile/program.js";
import { count, Failure, warn, warned } from "../failure.js";
import { inspect, type Report } from "../inspect/inspect.js";
import type { Document } from "../openapi/model.js";
import { tsconfigWarnings } from "../project/tsconfig.js";

/** Under a heading for each operation. */
function printDifferences(differences: readonly Difference[]): void {
  let heading: string | undefined;
  for (const { breaking, at, message } of differences) {
    const [operation, ...place] = at;
    if (operation !== heading) console.log((heading = operation));
    console.log(`  ${breaking ? "breaking" : "note    "}  ${place.length ? `${place.join(", ")}: ` : ""}${message}`);
  }
}

/** The contract is the user's file and has not been validated, so it may be of any shape. */
function compared(contract: Document, name: string, document: Document): ReturnType<typeof compare> {
  try {
    return compare(contract, document);
  } catch (error) {
    throw new Failure(`Cannot compare with ${name}. Is it valid OpenAPI? ${String(error)}`, { cause: error });
  }
}

/** Prints the differences, and gives the reason to fail if there is one. */
function holdTo(contract: Document, name: string, document: Document): string | undefined {
  const { differences, operations } = compared(contract, name, document);
  const broken = differences.filter(({ breaking }) => breaking).length;
  printDifferences(differences);
  if (broken) return `${count(broken, "difference")} would break a client written for ${name}.`;
  const notes = differences.length ? `, with ${count(differences.length, "note")}` : "";
  console.log(`The app keeps to ${name}: ${count(operations, "operation")} compared${notes}.`);
  return undefined;
}

function whatWasChecked({
  routes,
  providers,
  modules,
  hasJobs,
}: Pick<Report, "routes" | "providers" | "modules" | "hasJobs">): string {
  if (providers) return count(providers, "provider");
  if (modules && !routes.length && !hasJobs) return count(modules, "module");
  return `${count(routes.length, "route")}${hasJobs ? " and the jobs" : ""}`;
}

export const check = command({
  summary: "Report every wiring fault, and every difference from a contract",
  flags: {
    against: { value: "file", help: "An OpenAPI 3 contract, in YAML or JSON, to compare the app with" },
    target: {
      short: "t",
      choices: ["node", "worker", "lambda"],
      help: "The host to check the jobs for, if the code does not say",
    },
    strict: { help: "Fail on warnings too" },
  },
  async run(values) {
    const { against } = values;
    // The YAML parser is slow to load, and most commands do without it.
    const { link, readContract } = await import("../openapi/read.js");
    const contract = against === undefined ? undefined : readContract(against);
    const program = await compileProgram(values);
    for (const warning of tsconfigWarnings(program.files, values.tsconfig)) warn(warning);
    const report = await inspect(program, values, {
      problems: { target: values.target, bindings: true },
      advice: true,
      document: contract && { withHidden: true },
    });

    const { problems, document } = report;
    for (const { kind, message } of problems) console.log(`${kind}: ${message}`);
    if (!problems.length) console.log(`The wiring of ${whatWasChecked(report)} is sound.`);
    const reasons = [
      problems.length && `${count(problems.length, "fault")} would stop the app from starting.`,
      contract && holdTo(contract, against!, link(document)),
      values.strict && warned.size && `--strict allows no warning, and found ${warned.size}.`,
    ].filter(Boolean);
    if (reasons.length) throw new Failure(reasons.join(" "));
  },
});
