const WIDTH = 760;
const ROW = 24;
const TOP = 68;
const PLOT = { left: 350, right: 675 };

// The chart paints its own background, so it stays legible where a page's theme differs from the system's.
const STYLE = `
svg { --paper: #fff; --ink: #1f2328; --faint: #59636e; --grid: #d1d9e0; --ahead: #0969da; --behind: #bc4c00 }
@media (prefers-color-scheme: dark) {
  svg { --paper: #0d1117; --ink: #f0f6fc; --faint: #9198a1; --grid: #3d444d; --ahead: #4493f8; --behind: #f0883e }
}
text { font: 13px system-ui, sans-serif; fill: var(--ink) }
.title { font-size: 16px; font-weight: 600 }
.faint { fill: var(--faint) }
.paper { fill: var(--paper) }
.ahead { fill: var(--ahead) }
.behind { fill: var(--behind) }
.grid { stroke: var(--grid) }
.even { stroke: var(--faint) }`;

const escape = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;");
const text = (x, y, content, attributes = "") => `<text x="${x}" y="${y}" ${attributes}>${content}</text>`;
const upright = (x, top, bottom, kind) => `<path class="${kind}" d="M${x} ${top}V${bottom}"/>`;
const box = (x, y, width, kind) => `<rect class="${kind}" x="${x}" y="${y}" width="${width}" height="12"/>`;

/** An SVG of speed ratios, each `{ label, name, ratio }`, on a logarithmic axis with bars that start at 1×. */
export function chartOf(bars) {
  const powers = bars.map(({ ratio }) => Math.log2(ratio));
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
  const marks = bars.flatMap(({ label, name, ratio }, at) => {
    const y = TOP + at * ROW;
    return [
      text(20, y + 16, `${escape(label)} <tspan class="faint">vs ${escape(name)}</tspan>`),
      box(Math.min(x(1), x(ratio)), y + 6, Math.max(1, Math.abs(x(ratio) - x(1))), ratio < 1 ? "behind" : "ahead"),
      text(WIDTH - 20, y + 16, `${ratio.toFixed(2)}×`, 'text-anchor="end"'),
    ];
  });

  return `${[
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${height}" viewBox="0 0 ${WIDTH} ${height}">`,
    `<style>${STYLE}\n</style>`,
    `<rect class="paper" width="${WIDTH}" height="${height}" rx="8"/>`,
    text(20, 30, "How many times as fast di-http is as the fastest peer measured", 'class="title"'),
    ...axis,
    ...marks,
    "</svg>",
  ].join("\n")}\n`;
}
