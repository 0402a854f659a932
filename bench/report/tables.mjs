import { median, middleHalf } from "../harness/statistics.mjs";

export const COLUMNS = ["Case", "Measure", "di-http", "Against", "Ratio", "Target", "Result"];

const format = (value) => value.toLocaleString("en", { maximumSignificantDigits: 3 });

function ratioCell(ratios) {
  const spread = middleHalf(ratios).map((ratio) => ratio.toFixed(2));
  return `${median(ratios).toFixed(2)}×${ratios.length > 1 ? ` (${spread.join("–")})` : ""}`;
}

/** A measure's rows under `COLUMNS`: one for each target whose subjects were sampled. */
export function rowsOf(name, { title, unit, targets }, samples) {
  const figure = (subject) => `${format(median(samples[subject]))} ${unit}`;
  return targets
    .map((target) => target(samples, unit))
    .filter(Boolean)
    .map(({ subject, peer, ratios, isCost, target, met }) => [
      name,
      title,
      subject === "di-http" ? figure(subject) : `${subject}: ${figure(subject)}`,
      peer ? `${peer}: ${figure(peer)}` : "",
      ratios ? `${isCost ? "costs " : ""}${ratioCell(ratios)}` : "",
      target ?? "",
      target ? (met ? "met" : "missed") : "reported",
    ]);
}

/** A line for each subject, with its median and its range. */
export function figuresOf(samples, unit) {
  return plainTable(
    Object.entries(samples).map(([subject, values]) => [
      `  ${subject}`,
      `${format(median(values))} ${unit}`,
      values.length > 1 ? `${format(Math.min(...values))} to ${format(Math.max(...values))} in ${values.length}` : "",
    ]),
  );
}

function padded(rows) {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  return rows.map((row) => row.map((cell, column) => cell.padEnd(widths[column])));
}

export function plainTable(rows) {
  return padded(rows)
    .map((row) => row.join("  ").trimEnd())
    .join("\n");
}

/** Aligned as the formatter would align it. */
export function markdownTable(rows) {
  const [head, ...body] = padded(rows);
  return [head, head.map((cell) => "-".repeat(cell.length)), ...body].map((row) => `| ${row.join(" | ")} |`).join("\n");
}

/** The body rows of the Markdown table in some text. */
export function rowsIn(text) {
  const lines = text.split("\n").filter((line) => line.startsWith("|"));
  return lines.slice(2).map((line) =>
    line
      .split("|")
      .slice(1, -1)
      .map((cell) => cell.trim()),
  );
}
