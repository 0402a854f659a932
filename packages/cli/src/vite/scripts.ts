import { SCRIPT } from "../project/precompile.js";

/** The file of a Vite module, whose id may end in a query. */
export const fileOf = (id: string): string => id.replace(/\?.*/, "");

/** Whether a module is JavaScript or TypeScript from the project: neither a plugin's nor an installed package's output. */
export function isOwnScript(id: string): boolean {
  const file = fileOf(id);
  return !id.startsWith("\0") && SCRIPT.test(file) && !/\/node_modules\/.*\.[cm]?js$/.test(file);
}
