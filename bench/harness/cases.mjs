/**
 * The files in cases/, in the order of the report. Each exports a function that gives its measures:
 *
 * - `title` and `unit`. More is better in `req/s`, and less in every other unit.
 * - `subjects`: by name, a function that takes one sample in a new process.
 * - `targets`: what the medians are held to, from targets.mjs.
 * - `rounds`, where the usual number does not suit.
 */
export const CASES = [
  "singleton",
  "transient",
  "scope",
  "register",
  "listen",
  "mounted",
  "scoped-route",
  "worker",
  "workerd",
  "lambda",
  "cold-start",
  "size",
  "memory",
  "heap",
  "types",
  "generate",
  "scaling",
];
