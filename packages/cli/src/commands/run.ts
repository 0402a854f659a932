import { statSync } from "node:fs";
import { isDynamicPattern } from "tinyglobby";
import { command, SOURCE_FLAGS } from "../command-line/command.js";
import { compileProgram } from "../compile/program.js";
import { UsageFailure } from "../failure.js";
import { spawnScript } from "../script/spawn.js";

export const runScript = command({
  summary: "Compile and run a script, with .env",
  flags: { tsconfig: SOURCE_FLAGS.tsconfig },
  operands: "<file> [arguments]",
  async run({ tsconfig }, [file, ...args]) {
    if (!file) throw new UsageFailure("Name the script, as in: di-http run scripts/seed.ts");
    const stats = statSync(file, { throwIfNoEntry: false });
    if (stats ? stats.isDirectory() : isDynamicPattern(file))
      throw new UsageFailure(`run takes one file, and ${file} is ${stats ? "a folder" : "a pattern"}.`);
    const program = await compileProgram({ controllers: [file], tsconfig }, true);
    process.exitCode = await spawnScript(program, args[0] === "--" ? args.slice(1) : args);
  },
});
