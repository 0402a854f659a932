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

export function warn(message: string): void {
  console.error(`warning: ${message}`);
}
