// The table in bench/README.md is the record. The manual's page, its chart and the README's figures are drawn from it.
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { CASES } from "../harness/cases.mjs";
import { ROOT } from "../harness/paths.mjs";
import { chartOf } from "./chart.mjs";
import { environment, hardware } from "./environment.mjs";
import { chartBars, headlines, summary } from "./summary.mjs";
import { COLUMNS, markdownTable, rowsIn } from "./tables.mjs";

const RECORD = "bench/README.md";

/** A file's text before, between and after `<!-- marker -->` and `<!-- /marker -->`. */
function partsOf(file, marker) {
  const pattern = new RegExp(`^([^]*<!-- ${marker} -->)([^]*)(<!-- /${marker} -->[^]*)$`);
  const found = pattern.exec(readFileSync(join(ROOT, file), "utf8"));
  if (!found) throw new Error(`${file} has lost its <!-- ${marker} --> markers.`);
  return found.slice(1);
}

function writeBetween(file, marker, text) {
  const [before, , after] = partsOf(file, marker);
  writeFileSync(join(ROOT, file), `${before}\n\n${text}\n\n${after}`);
}

export const recordedRows = () => rowsIn(partsOf(RECORD, "results")[1]);

/** Writes the record, and all that is drawn from it. */
export function publish(rows) {
  writeBetween(RECORD, "results", markdownTable([COLUMNS, ...rows]));
  writeBetween(RECORD, "environment", environment());
  writeBetween("docs/performance.md", "summary", `${summary(rows)}\n\nMeasured on ${hardware()}.`);
  writeFileSync(join(ROOT, "docs/images/performance.svg"), chartOf(chartBars(rows)));
  writeBetween("README.md", "benchmark", headlines(rows));
}

/** Records a case's fresh rows. Other cases, and measures that did not run, stay. */
export function recordCase(caseName, measures, fresh) {
  const recorded = recordedRows();
  const recordedFor = (id) => recorded.filter(([first]) => first === id);
  const latest = ({ title }) => {
    const isOfMeasure = ([, measure]) => measure === title;
    return (fresh.some(isOfMeasure) ? fresh : recordedFor(caseName)).filter(isOfMeasure);
  };
  publish(CASES.flatMap((id) => (id === caseName ? measures.flatMap(latest) : recordedFor(id))));
}
