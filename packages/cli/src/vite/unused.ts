import type { Plugin, Rollup } from "vite";
import { PART_FILE, partOf, standInFor, unusedParts, type ModuleGraph, type Part } from "../compile/unused.js";

/** Waits for every module of the build but those that may be left out, which import only di-http's own. */
async function graphOf(context: Rollup.PluginContext, conditions: readonly string[]): Promise<ModuleGraph> {
  const modules = new Map<string, string>();
  const externals: string[] = [];
  const seen = new Set<string>();

  async function visit(id: string, importer?: string): Promise<void> {
    if (seen.has(id)) return;
    seen.add(id);
    if (partOf(id)) return;
    const isLoaded = typeof context.getModuleInfo(id)?.code === "string";
    if (!isLoaded && (await context.resolve(id, importer))?.external) return void externals.push(id);
    const { code, importedIds, dynamicallyImportedIds } = await context.load({ id, resolveDependencies: true });
    modules.set(id, code ?? "");
    await Promise.all([...importedIds, ...dynamicallyImportedIds].map((imported) => visit(imported, id)));
  }

  // A plugin may add an entry while the others load.
  const unseen = (): string[] => [...context.getModuleIds()].filter((id) => !seen.has(id));
  for (let ids = unseen(); ids.length; ids = unseen()) await Promise.all(ids.map((id) => visit(id)));
  return { modules, externals, conditions };
}

/** Leaves out of a build the parts of di-http that it can never run. */
export function unusedPlugin(): Plugin {
  /** The answer for the build that each environment is running. */
  const answers = new WeakMap<object, Promise<Set<Part>>>();

  return {
    name: "di-http:unused",
    apply: "build",
    buildStart() {
      answers.delete(this.environment);
    },
    load: {
      filter: { id: PART_FILE },
      async handler(id) {
        const { environment } = this;
        const part = partOf(id);
        const { watch, lib } = environment.config.build;
        // The next edit that a watcher sees may bring any validator, and so may whoever imports a library.
        if (!part || watch || lib) return undefined;
        if (!answers.has(environment))
          answers.set(environment, graphOf(this, environment.config.resolve.conditions).then(unusedParts));
        return (await answers.get(environment)!).has(part) ? standInFor(id, part) : undefined;
      },
    },
  };
}
