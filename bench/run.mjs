// Runs the chosen cases and prints each ratio beside its target. README.md describes the method.
import { measuresOf } from "./harness/cases.mjs";
import { takeProfiles } from "./harness/processes.mjs";
import { subjectsToRun, takeSamples } from "./harness/rounds.mjs";
import { settings } from "./harness/settings.mjs";
import { recordCase } from "./report/page.mjs";
import { hotFunctions } from "./report/profile.mjs";
import { COLUMNS, figuresOf, plainTable, rowsOf } from "./report/tables.mjs";

const isChosen = ({ title }) => title.toLowerCase().includes(settings.row?.toLowerCase() ?? "");

/** The measures of each chosen case. Exits if an option chooses nothing among them. */
async function chooseCases() {
  const cases = await Promise.all(settings.cases.map(async (name) => ({ name, measures: await measuresOf(name) })));
  const all = cases.flatMap(({ measures }) => measures);
  const subjects = new Set(all.filter(isChosen).flatMap((measure) => Object.keys(measure.subjects)));
  const unknown = settings.only?.find((name) => !subjects.has(name));
  if (subjects.size && !unknown) return cases;
  console.error(
    subjects.size
      ? `There is no subject "${unknown}". The subjects are ${[...subjects].join(", ")}.`
      : `--row fits none of these:\n${all.map(({ title }) => `  ${title}`).join("\n")}`,
  );
  process.exit(2);
}

/** Samples one measure, prints what it saw, and gives its rows of the table. */
async function runMeasure(name, measure) {
  console.log(`${name}: ${measure.title}`);
  const samples = await takeSamples(measure);
  console.log(figuresOf(samples, measure.unit));
  const profiles = takeProfiles();
  if (settings.profile && !profiles.length) throw new Error("These subjects have no profile.");
  for (const file of profiles) console.log(`\n${hotFunctions(file)}\n`);
  return rowsOf(name, measure, samples);
}

const table = [];
for (const { name, measures } of await chooseCases()) {
  const fresh = [];
  for (const measure of measures.filter((each) => isChosen(each) && subjectsToRun(each).length)) {
    try {
      fresh.push(...(await runMeasure(name, measure)));
    } catch (error) {
      console.error(`${name} failed:`, error);
      process.exitCode = 1;
    }
  }
  // Each case is recorded as it ends, so that a run which is cut short keeps what it has measured.
  if (settings.write && fresh.length) recordCase(name, measures, fresh);
  table.push(...fresh);
}
if (table.length) console.log(`\n${plainTable([COLUMNS, ...table])}`);
