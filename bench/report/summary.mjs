// The few rows that a user is shown. One that has not been recorded is left out.
import { markdownTable } from "./tables.mjs";

/** The peers that are shown, and their names. The others are only in the record. */
const PEERS = {
  fastify: "Fastify",
  hono: "Hono",
  elysia: "Elysia",
  "nest-fastify": "NestJS",
  nest: "NestJS",
  express: "Express",
  "lambda-api": "lambda-api",
  bullmq: "bare BullMQ",
  "under-pressure": "@fastify/under-pressure",
  "hono+needle-di": "Hono with needle-di",
  "needle-di": "needle-di",
  "typed-inject": "typed-inject",
  "inversify-jit": "inversify",
};

/** `of` is a case, and a pattern for the title of one of its measures. A `headline` is in the README too. */
const SPEEDS = [
  { label: "Node, everything on, GET", of: ["whole-request", /GET/], headline: true },
  { label: "Node, everything on, PUT", of: ["whole-request", /PUT/] },
  { label: "Node, CORS, a token, 20 rows", of: ["production", /20 rows/], headline: true },
  { label: "The same on Node 24", of: ["node-versions", /24.*20 rows/] },
  { label: "The same on Node 26", of: ["node-versions", /26.*20 rows/] },
  { label: "Node, a bare GET", of: ["listen", /GET/], without: ["nest"], headline: true },
  { label: "Node, a validated POST", of: ["listen", /POST/], without: ["nest"] },
  { label: "Bun, a bare GET", of: ["bun", /GET/] },
  { label: "Bun, a validated POST", of: ["bun", /POST/], headline: true },
  { label: "Workers, a bare GET", of: ["workerd", /GET/] },
  { label: "Workers, a validated POST", of: ["workerd", /POST/], headline: true },
  { label: "Lambda, a warm POST", of: ["lambda", /POST/] },
  { label: "Lambda, a cold start", of: ["cold-start", /./], headline: true },
  { label: "A job on Redis", of: ["jobs", /BullMQ, by the clock/] },
  { label: "A job on PostgreSQL", of: ["jobs", /PostgreSQL, by the clock/] },
  { label: "Container, ten transients", of: ["transient", /./] },
  { label: "Container, a scope", of: ["scope", /./] },
];

const WORKER_SIZE = { label: "A Worker with schemas, gzipped", of: ["size", /response schema/] };

/** These are shown as figures, since a ratio would say little. */
const AMOUNTS = [
  WORKER_SIZE,
  { label: "In time under overload, computing", of: ["overload", /^In time.*computing$/] },
  { label: "In time under overload, on a pool", of: ["overload", /^In time.*pool$/] },
];

/** A choice with our `figure`, and each peer's `name`, `figure` and `ratio`. Nothing if it is not in the record. */
function lookUp(rows, choice) {
  const {
    of: [caseName, pattern],
    without = [],
  } = choice;
  const first = rows.find(([name, title]) => name === caseName && pattern.test(title));
  if (!first) return [];
  const peers = rows
    .filter(([name, title]) => name === caseName && title === first[1])
    .flatMap(([, , , against, ratio]) => {
      const [peer, figure] = against.split(": ");
      return peer in PEERS && !without.includes(peer) ? [{ name: PEERS[peer], figure, ratio: parseFloat(ratio) }] : [];
    });
  return [{ ...choice, figure: first[2], peers }];
}

const found = (rows, choices) => choices.flatMap((choice) => lookUp(rows, choice));
const ratiosOf = ({ peers }) => peers.map(({ name, ratio }) => `${ratio.toFixed(2)}× ${name}`).join(", ");
const figuresOf = ({ peers }) => peers.map(({ name, figure }) => `${name}: ${figure}`).join(", ");

/** The table of docs/performance.md. */
export function summary(rows) {
  return markdownTable([
    ["Case", "di-http", "Beside its peers"],
    ...found(rows, SPEEDS).map((row) => [row.label, row.figure, ratiosOf(row)]),
    ...found(rows, AMOUNTS).map((row) => [row.label, row.figure, figuresOf(row)]),
  ]);
}

/** The figures of the README. */
export function headlines(rows) {
  const speeds = found(rows, SPEEDS).filter(({ headline }) => headline);
  const table = markdownTable([
    ["On an app of 100 routes", "Speed, as a multiple of the peer's"],
    ...speeds.map((row) => [row.label, ratiosOf(row)]),
  ]);
  const sizes = found(rows, [WORKER_SIZE]).map(
    (row) => `A Worker with schemas is ${row.figure} gzipped (${figuresOf(row)}).`,
  );
  return `${table}\n\n${[...sizes, "[Performance](docs/performance.md) explains these figures, and has more."].join("\n")}`;
}

/** A bar for each speed, against the fastest of its peers. */
export function chartBars(rows) {
  return found(rows, SPEEDS).map(({ label, peers }) => ({ label, ...peers.toSorted((a, b) => a.ratio - b.ratio)[0] }));
}
