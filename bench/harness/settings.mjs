import { parseArgs } from "node:util";
import { CASES } from "./cases.mjs";

const USAGE = `Usage: node bench/run.mjs [case...] [options]

  --row TEXT     only the rows with this in their title
  --only a,b     only these subjects
  --rounds N     start each subject N times
  --quick        one round of short samples, to see that everything works
  --profile      profile our subject, or those of --only, and print where its time goes
  --write        record the rows that ran in bench/README.md, docs/performance.md and the README

Cases: ${CASES.join(", ")}`;

function read() {
  const flag = { type: "boolean" };
  const text = { type: "string" };
  const { values, positionals } = parseArgs({
    allowPositionals: true,
    options: { quick: flag, profile: flag, write: flag, help: flag, rounds: text, only: text, row: text },
  });
  const { quick, profile, write, help, row } = values;
  const rounds = values.rounds === undefined ? (quick || profile ? 1 : undefined) : Number(values.rounds);
  const only = values.only?.split(",");
  const unknown = positionals.find((name) => !CASES.includes(name));
  if (unknown) throw new Error(`There is no case "${unknown}".`);
  if (rounds !== undefined && !(Number.isInteger(rounds) && rounds > 0)) {
    throw new Error("--rounds takes a whole number above 0.");
  }
  if (write && (quick || only || profile)) {
    throw new Error("--write records whole rows at full length, so it cannot go with --quick, --only or --profile.");
  }
  const cases = positionals.length ? positionals : CASES;
  // `pace` scales the length of every warm-up and sample.
  return { cases, row, rounds, only, quick, profile, write, help, pace: quick ? 0.2 : 1 };
}

function readOrExit() {
  try {
    const given = read();
    if (!given.help) return given;
    console.log(USAGE);
    process.exit(0);
  } catch (error) {
    console.error(`${error.message}\n\n${USAGE}`);
    process.exit(2);
  }
}

export const settings = readOrExit();
