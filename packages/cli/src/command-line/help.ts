import { table } from "../report/table.js";
import { flagsOf, SOURCE_FLAGS, type Command, type Flags } from "./command.js";

function flagTable(flags: Flags): string {
  const rows = Object.entries(flags).map(([name, { short, value, choices, help }]) => {
    const takes = choices?.join(" | ") ?? value;
    return [`  ${short ? `-${short},` : "   "} --${name}${takes ? ` <${takes}>` : ""}`, help];
  });
  return table(rows);
}

export function overview(commands: Readonly<Record<string, Command>>): string {
  return `Usage: di-http <command> [flags]

Commands:
${table(Object.entries(commands).map(([name, { summary }]) => [`  ${name}`, summary]))}

Every command but init and run takes:
${flagTable(SOURCE_FLAGS)}

Run "di-http <command> --help" for a command's own flags, and "di-http --version" for the version.
The exit code is 0 for success, 1 for a failure, and 2 for a fault in the command line.`;
}

export function helpFor(name: string, command: Command): string {
  const usage = [name, "[flags]", command.operands].filter(Boolean).join(" ");
  return `Usage: di-http ${usage}\n\n${command.summary}.\n\n${flagTable(flagsOf(command))}`;
}
