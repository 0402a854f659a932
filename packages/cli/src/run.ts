import { createRequire } from "node:module";
import { build } from "./commands/build.js";
import { check } from "./commands/check.js";
import { contract } from "./commands/contract.js";
import { generate } from "./commands/generate.js";
import { graph } from "./commands/graph.js";
import { init } from "./commands/init.js";
import { jobs } from "./commands/jobs.js";
import { routes } from "./commands/routes.js";
import { runScript } from "./commands/run.js";
import { serve } from "./commands/serve.js";
import { UsageFailure } from "./failure.js";
import { flagsOf, type Command, type SourceValues } from "./command-line/command.js";
import { helpFor, overview } from "./command-line/help.js";
import { parseFlags, splitOperands } from "./command-line/parse.js";
import { suggestion } from "./command-line/suggest.js";

const COMMANDS: Readonly<Record<string, Command>> = {
  init,
  generate,
  contract,
  routes,
  jobs,
  graph,
  check,
  serve,
  run: runScript,
  build,
};

function commandNamed(name: string): Command {
  if (Object.hasOwn(COMMANDS, name)) return COMMANDS[name]!;
  const hint = suggestion(name, [...Object.keys(COMMANDS), "--help", "--version"]);
  throw new UsageFailure(
    `Unknown command "${name}".${hint || ` Start with one of ${Object.keys(COMMANDS).join(", ")}.`}`,
  );
}

export async function run([name, ...args]: string[]): Promise<void> {
  if (name === undefined) throw new UsageFailure(`Name a command.\n\n${overview(COMMANDS)}`);
  if (["--version", "-v"].includes(name))
    return console.log((createRequire(import.meta.url)("../package.json") as { version: string }).version);
  if (["--help", "-h", "help"].includes(name))
    return console.log(args[0] ? helpFor(args[0], commandNamed(args[0])) : overview(COMMANDS));

  const command = commandNamed(name);
  const flags = { ...flagsOf(command), help: { help: "" } };
  const [own, operands] = command.operands === undefined ? [args, []] : splitOperands(args, flags);
  if (own.includes("--help") || own.includes("-h")) return console.log(helpFor(name, command));
  await command.run(parseFlags(own, flags) as SourceValues, operands);
}
