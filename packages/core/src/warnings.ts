import { shared } from "./shared.js";

/** A message may hold a name that a request chose, so only this many are kept, and later ones are dropped. */
const MOST_WARNINGS = 1000;

/** The warnings of this process so far. The CLI replaces `log`, to show them with its own report. */
export const warnings: { readonly seen: Set<string>; log(message: string): void } = shared("warnings", {
  seen: new Set<string>(),
  log: (message: string) => console.warn(`di-http: ${message}`),
});

/** Reports a likely mistake that the program can run with. Each message is logged once, and `di-http check` shows it. */
export function warn(message: string): void {
  if (warnings.seen.has(message) || warnings.seen.size >= MOST_WARNINGS) return;
  warnings.seen.add(message);
  warnings.log(message);
}
