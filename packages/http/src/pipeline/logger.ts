import { token, type Token } from "@di-http/core";
import { failedChain, sharedToken } from "@di-http/core/internal";
import { after, type MaybePromise } from "../maybe-promise.js";

/** What di-http needs of a logger. `console` and pino both fit. */
export interface Logger {
  info(details: unknown, message: string): unknown;
  error(error: unknown, message: string): unknown;
}

/** Where unexpected errors and `requestLog()` go: the console, until another logger is registered. */
export const LOGGER: Token<Logger> = sharedToken("LOGGER", () => token<Logger>("LOGGER", { factory: () => console }));

/** For a log line: the provider that threw an error and who needed it, if a provider did. */
export function whileBuilding(error: unknown): string {
  const chain = failedChain(error);
  if (!chain) return "";
  return ` while building ${chain.at(-1)}${chain.length > 1 ? ` (${chain.join(" -> ")})` : ""}`;
}

/** Never rejects: when the logger fails, the console gets both errors. */
export async function logError(getLogger: () => MaybePromise<Logger>, error: unknown, message: string): Promise<void> {
  try {
    await after(getLogger(), (logger) => logger.error(error, message));
  } catch (failure) {
    console.error(error, message, failure);
  }
}
