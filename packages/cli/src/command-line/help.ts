import { table } from "../report/table.js";
import { SOURCE_FLAGS, type Command, type Flags } from "./command.js";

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

Every command takes:
${flagTable(SOURCE_FLAGS)}

Run "di-http <command> --help" for a command's own flags, and "di-http --version" for the version.
The exit code is 0 for success, 1 for a failure, and 2 for a fault in the command line.`;
}

export function helpFor(name: string, { summary, flags }: Command): string {
  return `Usage: di-http ${name} [flags]\n\n${summary}.\n\n${flagTable({ ...flags, ...SOURCE_FLAGS })}`;
}
