import { pathToFileURL } from "node:url";
import type { OnResolveArgs, OnResolveResult, Plugin, PluginBuild } from "esbuild";
import { bundledDiscovery, DISCOVERY } from "../discovery/plugin.js";
import { installed, LIBRARY } from "../project/installed.js";
import { manifestOf } from "../project/manifest.js";

const REQUIRED = "required";
const INSTALLED_SCRIPT = /[\\/]node_modules[\\/].*\.[cm]?js$/;

const isModule = (file: string): boolean =>
  file.endsWith(".mjs") || (file.endsWith(".js") && manifestOf(file).type === "module");

function external(file: string, { kind }: OnResolveArgs): OnResolveResult {
  if (kind === "require-call" || kind === "require-resolve") return { path: file, external: true };
  // Node's `import` finds only some of a CommonJS package's names, where a bundler or tsc would give them all.
  return isModule(file) ? { path: pathToFileURL(file).href, external: true } : { path: file, namespace: REQUIRED };
}

async function resolvePackage(build: PluginBuild, args: OnResolveArgs): Promise<OnResolveResult | undefined> {
  const { kind, resolveDir, importer } = args;
  const found = await build.resolve(args.path, { kind, resolveDir, importer, pluginData: REQUIRED });
  // An optional package may be missing; whether that matters shows when the code runs.
  if (found.errors.length) return kind === "import-statement" ? undefined : { external: true };
  return !found.external && INSTALLED_SCRIPT.test(found.path) ? external(found.path, args) : undefined;
}

/**
 * Leaves installed packages out of the bundle, each named by its full path, so that the user's code gets the copies
 * that it would get unbundled. Path aliases and a workspace's own packages are compiled. `onLibrary` hears of each
 * di-http module imported, and gives the file to import for it.
 */
export function packagesPlugin(onLibrary: (specifier: string, file: string) => string): Plugin {
  return {
    name: "di-http-packages",
    setup(build) {
      build.onResolve({ filter: /.*/, namespace: REQUIRED }, ({ path }) => ({ path, external: true }));
      build.onLoad({ filter: /.*/, namespace: REQUIRED }, ({ path }) => ({
        contents: `module.exports = require(${JSON.stringify(path)});`,
      }));

      build.onResolve({ filter: /^[^./]/, namespace: "file" }, (args) => {
        const { path, resolveDir, pluginData } = args;
        if (pluginData) return undefined;
        if (!LIBRARY.test(path)) return resolvePackage(build, args);
        try {
          const file = path === DISCOVERY ? bundledDiscovery(resolveDir) : installed(path, resolveDir);
          return external(onLibrary(path, file), args);
        } catch {
          // There is no such module, which esbuild goes on to say.
          return undefined;
        }
      });
    },
  };
}
