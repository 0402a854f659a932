import { parseArgs } from "node:util";
import { CASES } from "./cases.mjs";

const USAGE = `Usage: node bench/run.mjs [case...] [options]

  --quick        one round of short samples, to see that everything works
  --rounds N     samples of each subject (5 by default)
  --only a,b     only these subjects
  --profile      run subjects under --cpu-prof, into bench/.tmp/profiles
  --write        record the results in docs/performance.md and redraw its chart

Cases: ${CASES.join(", ")}`;

function read() {
  const flag = { type: "boolean" };
  const text = { type: "string" };
  const { values, positionals: cases } = parseArgs({
    allowPositionals: true,
    options: { quick: flag, profile: flag, write: flag, help: flag, rounds: text, only: text },
  });
  const { quick, profile, write, help } = values;
  const rounds = Number(values.rounds ?? (quick ? 1 : 5));
  const only = values.only?.split(",");
  const unknown = cases.find((name) => !CASES.includes(name));
  if (unknown) throw new Error(`There is no case "${unknown}".`);
  if (!Number.isInteger(rounds) || rounds < 1) throw new Error("--rounds takes a whole number above 0.");
  if (write && (quick || only || profile)) {
    throw new Error("--write records whole cases at full length, so it cannot go with --quick, --only or --profile.");
  }
  // `pace` scales the length of every sample.
  return { cases, rounds, only, quick, profile, write, help, pace: quick ? 0.4 : 1 };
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
