import { relative } from "node:path";

/** A fault in what the user gave us. It is shown without a stack. */
export class Failure extends Error {
  readonly exitCode: number = 1;
}

/** A fault in the command line itself. */
export class UsageFailure extends Failure {
  override readonly exitCode = 2;
}

/** A path as the user would type it. */
export const shown = (path: string): string => relative(process.cwd(), path) || ".";

export const count = (amount: number, noun: string): string => `${amount} ${noun}${amount === 1 ? "" : "s"}`;

/** What the command has warned of so far. */
export const warned: Set<string> = new Set();

/** Prints a warning, unless it has been printed already. */
export function warn(message: string): void {
  if (warned.has(message)) return;
  warned.add(message);
  console.error(`warning: ${message}`);
}
