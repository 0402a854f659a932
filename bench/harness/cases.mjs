import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { BENCH } from "./paths.mjs";

/** The report starts with these. Any other case follows them, by name. */
const LEADING = [
  ["whole-request", "production", "node-versions", "listen", "tokens", "middleware", "errors"],
  ["scoped-controller", "scoped-route", "mounted", "overload", "jobs"],
  ["bun", "workerd", "worker", "lambda", "cold-start"],
  ["singleton", "transient", "scope", "register"],
  ["size", "memory", "heap", "types", "generate", "scaling"],
].flat();

const files = readdirSync(join(BENCH, "cases")).map((file) => basename(file, ".mjs"));

/** Every file in cases/ is a case. */
export const CASES = [...new Set([...LEADING, ...files.sort()])];

/**
 * What a case's default export gives: a list of measures, each with
 *
 * - `title` and `unit`. More is better in a unit that ends in `/s`, and less in every other.
 * - `subjects`: by name, ours first, a function that starts the subject anew. It gives either one sample, or
 *   `{ sample, close }` for a subject that stays up and takes turns with the others.
 * - `targets`: what the samples are held to, from targets.mjs. Each is a row of the report.
 * - `rounds`: how many times each subject is started, where three does not suit.
 */
export async function measuresOf(name) {
  const { default: measures } = await import(`../cases/${name}.mjs`);
  return measures();
}
