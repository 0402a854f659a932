import type { Plugin } from "vite";
import { decoratorsPlugin } from "./decorators.js";
import { discoveryPlugin } from "./discovery.js";
import { unusedPlugin } from "./unused.js";

/**
 * Makes standard decorators and `discover()` work under Vite and Vitest, and leaves out of a build the parts of di-http
 * that it can never run.
 *
 * @example
 * export default defineConfig({ plugins: [diHttp()] });
 */
export function diHttp(...options: []): Plugin[] {
  if ((options as unknown[])[0] !== undefined) throw new TypeError("diHttp() takes no options.");
  // They run after Vite has stripped the types, and each is given what the one before it has made.
  return [decoratorsPlugin(), discoveryPlugin(), unusedPlugin()];
}
