export const TARGET_COLUMNS = ["Case", "Measure", "di-http", "Against", "Ratio", "Target", "Result"];
export const FIGURE_COLUMNS = ["Case", "Measure", "Median (lowest to highest)", "Samples"];

function median(samples) {
  const sorted = samples.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

const format = (value) => value.toLocaleString("en", { maximumSignificantDigits: 3 });

/** A measure's rows under `TARGET_COLUMNS`. */
export function targetRows({ name, title, unit, samples, targets }) {
  const medians = Object.fromEntries(Object.entries(samples).map(([subject, values]) => [subject, median(values)]));
  const figure = (subject) => `${format(medians[subject])} ${unit}`;
  return targets
    .map((target) => target(medians, unit))
    .filter(Boolean)
    .map(({ subject, peer, ratio, target, met }) => [
      name,
      title,
      subject === "di-http" ? figure(subject) : `${subject}: ${figure(subject)}`,
      peer ? `${peer}: ${figure(peer)}` : "",
      ratio ? `${ratio.toFixed(2)}×` : "",
      target ?? "",
      target ? (met ? "met" : "missed") : "reported",
    ]);
}

/** A measure's row under `FIGURE_COLUMNS`, if any of its subjects was sampled. */
export function figureRows({ name, title, unit, samples }) {
  const figures = Object.entries(samples).map(([subject, values]) => {
    const spread = values.length > 1 ? ` (${format(Math.min(...values))} to ${format(Math.max(...values))})` : "";
    return `${subject} ${format(median(values))}${spread}`;
  });
  if (!figures.length) return [];
  return [[name, `${title}, ${unit}`, figures.join("; "), `${Object.values(samples)[0].length}`]];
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
