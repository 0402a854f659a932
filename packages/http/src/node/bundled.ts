import type { Class } from "@di-http/core";
import type { AppMiddleware } from "../route/middleware.js";
import { gather, gatherMiddleware, patternOf, type DiscoverOptions, type Modules } from "./gather.js";
import type { Discoverer } from "./pattern.js";

// The esbuild and Vite plugins put this file in place of this folder's index, and turn each call's folder into a `Found`.

interface Found {
  readonly modules?: Modules;
  /** What the plugin searched for. */
  readonly pattern?: string;
}

function modulesOf(caller: Discoverer, found: Found | undefined, options: DiscoverOptions | undefined): Modules {
  if (!found?.modules)
    throw new TypeError(`In a bundle, import ${caller} from "@di-http/http/node" and call it directly.`);
  const pattern = patternOf(caller, options);
  if (pattern === found.pattern) return found.modules;
  throw new TypeError(`In a bundle, write the pattern in the call: ${caller}(folder, { pattern: "${pattern}" }).`);
}

export async function discover(found?: Found, options?: DiscoverOptions): Promise<Class<object>[]> {
  return gather(modulesOf("discover", found, options), options);
}

export async function discoverMiddleware(found?: Found, options?: DiscoverOptions): Promise<AppMiddleware[]> {
  return gatherMiddleware(modulesOf("discoverMiddleware", found, options));
}
