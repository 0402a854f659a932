import { dirname, resolve, sep } from "node:path";
import type { Plugin } from "vite";
import { DISCOVERY } from "../discovery/plugin.js";
import { fileOf, isOwnScript } from "./scripts.js";

/** The module's twin, which needs no file system. By a package's name, not a path, Vite loads one copy of the package. */
const TWIN = `${DISCOVERY}/internal`;

/** Replaces the folder of each `discover()` call with imports of its files, so that Vite compiles and bundles them. */
export function discoveryPlugin(): Plugin {
  /** The folders that each module has searched, by its id. */
  const searched = new Map<string, readonly string[]>();

  return {
    name: "di-http:discovery",
    async transform(source, id) {
      if (!isOwnScript(id) || !source.includes(DISCOVERY)) return undefined;
      // Few projects need the parser.
      const { redirectImports, rewriteCalls } = await import("../discovery/rewrite.js");
      const { code, faults, folders } = await rewriteCalls(source, DISCOVERY, { file: fileOf(id), cwd: process.cwd() });
      searched.set(id, folders);
      if (faults[0]) this.error(faults[0].text, faults[0].position);
      if (this.environment.mode === "build") for (const folder of folders) this.addWatchFile(folder);
      // No line has moved, which a map of `null` says.
      return { code: redirectImports(code, DISCOVERY, TWIN), map: null };
    },

    /** A file that is added or removed changes no module that Vite knows of, so the modules that search are named. */
    hotUpdate({ type, file, modules }) {
      if (type === "update") return undefined;
      const { moduleGraph } = this.environment;
      const place = resolve(dirname(file)) + sep;
      const callers = [...searched]
        .filter(([, folders]) => folders.some((folder) => place.startsWith(resolve(folder) + sep)))
        .flatMap(([id]) => moduleGraph.getModuleById(id) ?? []);
      for (const caller of callers) moduleGraph.invalidateModule(caller);
      return [...new Set([...modules, ...callers])];
    },
  };
}
