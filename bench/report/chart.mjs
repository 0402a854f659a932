const WIDTH = 880;
const ROW = 24;
const TOP = 84;
const PLOT = { left: 490, right: 795 };

// The chart paints its own background, so it stays legible where a page's theme differs from the system's.
const STYLE = `
svg { --paper: #fff; --ink: #1f2328; --faint: #59636e; --grid: #d1d9e0; --met: #0969da; --missed: #bc4c00; --reported: #818b98 }
@media (prefers-color-scheme: dark) {
  svg { --paper: #0d1117; --ink: #f0f6fc; --faint: #9198a1; --grid: #3d444d; --met: #4493f8; --missed: #f0883e; --reported: #768390 }
}
text { font: 13px system-ui, sans-serif; fill: var(--ink) }
.title { font-size: 16px; font-weight: 600 }
.faint { fill: var(--faint) }
.paper { fill: var(--paper) }
.met { fill: var(--met) }
.missed { fill: var(--missed) }
.reported { fill: var(--reported) }
.grid { stroke: var(--grid) }
.even { stroke: var(--faint) }
.target { stroke: var(--ink); stroke-width: 2 }`;

const escape = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
const text = (x, y, content, attributes = "") => `<text x="${x}" y="${y}" ${attributes}>${content}</text>`;
const upright = (x, top, bottom, kind) => `<path class="${kind}" d="M${x} ${top}V${bottom}"/>`;
const box = (x, y, width, kind) => `<rect class="${kind}" x="${x}" y="${y}" width="${width}" height="12"/>`;
const nameIn = (cell) => /^(.*): /.exec(cell)?.[1];

/** The rows that compare speeds. The others are ceilings, on which a longer bar would be worse. */
function barsOf(rows) {
  return rows
    .filter(([, , , , ratio, target]) => ratio && !target.startsWith("≤"))
    .map(([, title, ours, against, ratio, target, result]) => ({
      title,
      versus: `${nameIn(ours) ?? ""} vs ${nameIn(against)}`.trim(),
      ratio: parseFloat(ratio),
      goal: parseFloat(target.slice(1)),
      result,
    }));
}

function legend() {
  const keys = ["met", "missed", "reported"].flatMap((kind, at) => [
    box(20 + at * 84, 46, 12, kind),
    text(38 + at * 84, 57, kind, 'class="faint"'),
  ]);
  return [...keys, upright(290, 43, 61, "target"), text(298, 57, "target", 'class="faint"')];
}

/** An SVG of the speed ratios in the table's rows, on a logarithmic axis with bars that start at 1×. */
export function chartOf(rows) {
  const bars = barsOf(rows);
  const powers = bars.flatMap(({ ratio, goal }) => [ratio, goal || 1]).map(Math.log2);
  const low = Math.floor(Math.min(-1, ...powers));
  const high = Math.ceil(Math.max(1, ...powers));
  const x = (ratio) => Math.round(PLOT.left + ((Math.log2(ratio) - low) / (high - low)) * (PLOT.right - PLOT.left));
  const bottom = TOP + bars.length * ROW;
  const height = bottom + 16;

  const ticks = Array.from({ length: high - low + 1 }, (_, at) => 2 ** (low + at));
  const axis = ticks.flatMap((tick) => [
    upright(x(tick), TOP, bottom, tick === 1 ? "even" : "grid"),
    text(x(tick), TOP - 8, `${tick < 1 ? `1/${1 / tick}` : tick}×`, 'class="faint" text-anchor="middle"'),
  ]);
  const marks = bars.flatMap(({ title, versus, ratio, goal, result }, at) => {
    const y = TOP + at * ROW;
    return [
      text(20, y + 16, `${escape(title)} <tspan class="faint">${escape(versus)}</tspan>`),
      box(Math.min(x(1), x(ratio)), y + 6, Math.max(1, Math.abs(x(ratio) - x(1))), result),
      ...(goal ? [upright(x(goal), y + 3, y + 21, "target")] : []),
      text(WIDTH - 20, y + 16, `${ratio.toFixed(2)}×`, 'text-anchor="end"'),
    ];
  });

  return `${[
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}">`,
    `<style>${STYLE}\n</style>`,
    `<rect class="paper" width="${WIDTH}" height="${height}" rx="8"/>`,
    text(20, 30, "How many times as fast di-http is, in the same run", 'class="title"'),
    ...legend(),
    ...axis,
    ...marks,
    "</svg>",
  ].join("\n")}\n`;
}
