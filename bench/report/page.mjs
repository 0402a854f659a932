import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { CASES } from "../harness/cases.mjs";
import { ROOT } from "../harness/paths.mjs";
import { chartOf } from "./chart.mjs";
import { environment } from "./environment.mjs";
import { FIGURE_COLUMNS, figureRows, markdownTable, rowsIn, TARGET_COLUMNS, targetRows } from "./tables.mjs";

const PAGE = join(ROOT, "docs/performance.md");
const CHART = join(ROOT, "docs/images/performance.svg");

/** Rewrites the marked parts of the page and redraws its chart. Cases that did not run keep their rows. */
export function writePage(results) {
  let page = readFileSync(PAGE, "utf8");
  const part = (name) => {
    const found = new RegExp(`(?<=<!-- ${name} -->)[^]*(?=<!-- /${name} -->)`).exec(page);
    if (!found) throw new Error(`docs/performance.md has lost its <!-- ${name} --> markers.`);
    return found;
  };
  const replace = (name, text) => {
    const { index, 0: old } = part(name);
    page = `${page.slice(0, index)}\n\n${text}\n\n${page.slice(index + old.length)}`;
  };
  const merge = (name, columns, rowsOf) => {
    const recorded = rowsIn(part(name)[0]);
    const rows = CASES.flatMap((id) => {
      const fresh = results.filter((result) => result.name === id);
      return fresh.length ? fresh.flatMap(rowsOf) : recorded.filter(([first]) => first === id);
    });
    replace(name, markdownTable([columns, ...rows]));
    return rows;
  };

  const rows = merge("targets", TARGET_COLUMNS, targetRows);
  merge("figures", FIGURE_COLUMNS, figureRows);
  replace("chart", "![The speed ratios of the table below, as bars](images/performance.svg)");
  replace("environment", environment());
  mkdirSync(dirname(CHART), { recursive: true });
  writeFileSync(CHART, chartOf(rows));
  writeFileSync(PAGE, page);
}
