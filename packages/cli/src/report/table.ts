/** A table with a heading, and a last column for each row's module if any row has one. */
export function moduleTable<Row extends { readonly module?: string }>(
  heading: readonly string[],
  rows: readonly Row[],
  cellsOf: (row: Row) => readonly string[],
): string {
  if (!rows.some(({ module }) => module)) return table([heading, ...rows.map(cellsOf)]);
  const filled = (cells: readonly string[]): string[] => heading.map((_, at) => cells[at] ?? "");
  return table([[...heading, "MODULE"], ...rows.map((row) => [...filled(cellsOf(row)), row.module ?? "-"])]);
}

/** Rows as lines with their columns aligned. */
export function table(rows: readonly (readonly string[])[]): string {
  const widths: number[] = [];
  for (const row of rows) row.forEach((cell, at) => (widths[at] = Math.max(widths[at] ?? 0, cell.length)));
  return rows
    .map((row) =>
      row
        .map((cell, at) => cell.padEnd(widths[at]!))
        .join("  ")
        .trimEnd(),
    )
    .join("\n");
}
