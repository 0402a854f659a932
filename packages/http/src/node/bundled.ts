import type { Class } from "@di-http/core";
import { gather, type DiscoverOptions, type Modules } from "./gather.js";

/** What the esbuild plugin puts in place of this folder's index. It has turned each call's folder into its modules. */
export async function discover(found: { modules?: Modules }, options?: DiscoverOptions): Promise<Class<object>[]> {
  if (found?.modules) return gather(found.modules, options);
  throw new TypeError('In a bundle, import discover from "@di-http/http/node" and call it directly.');
}
