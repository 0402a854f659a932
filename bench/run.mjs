// Runs the chosen cases and prints each ratio beside its target. docs/performance.md describes the method.
import { CASES } from "./harness/cases.mjs";
import { takeSamples } from "./harness/rounds.mjs";
import { settings } from "./harness/settings.mjs";
import { writePage } from "./report/page.mjs";
import { figureRows, plainTable, TARGET_COLUMNS, targetRows } from "./report/tables.mjs";

const results = [];
for (const name of settings.cases.length ? settings.cases : CASES) {
  try {
    const { default: measuresOf } = await import(`./cases/${name}.mjs`);
    const measured = [];
    for (const measure of await measuresOf()) {
      const result = { ...measure, name, samples: await takeSamples(measure) };
      for (const [, title, figures] of figureRows(result)) {
        console.log(`${name}: ${title}\n  ${figures.replaceAll("; ", "\n  ")}`);
      }
      measured.push(result);
    }
    results.push(...measured);
  } catch (error) {
    console.error(`${name} failed:`, error);
    process.exitCode = 1;
  }
}

const rows = results.flatMap(targetRows);
if (rows.length) console.log(`\n${plainTable([TARGET_COLUMNS, ...rows])}`);
if (settings.write) writePage(results);
