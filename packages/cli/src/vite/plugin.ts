import type { Plugin } from "vite";
import { decoratorsPlugin } from "./decorators.js";
import { discoveryPlugin } from "./discovery.js";

/**
 * Makes standard decorators and `discover()` work under Vite and Vitest.
 *
 * @example
 * export default defineConfig({ plugins: [diHttp()] });
 */
export function diHttp(...options: []): Plugin[] {
  if ((options as unknown[])[0] !== undefined) throw new TypeError("diHttp() takes no options.");
  // They run after Vite has stripped the types, and each is given what the one before it has made.
  return [decoratorsPlugin(), discoveryPlugin()];
}
