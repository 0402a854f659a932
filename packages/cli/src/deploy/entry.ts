import type { Plugin } from "esbuild";
import { Failure, shown } from "../failure.js";
import type { EntryFacts, ExportName, Target } from "../inspect/entry.js";
import { mindHiddenApp } from "./hidden-app.js";

/** For each target, the code that serves a variable named `app`. */
const ADAPTERS: Record<Target, string> = {
  node: `import { listen } from "@di-http/express";
    const { url } = await listen(app, { port: process.env.PORT || 3000, host: process.env.HOST || undefined });
    console.log("Listening at " + url);`,
  worker: `import { toWorker } from "@di-http/itty";
    export default toWorker(app);`,
  lambda: `import { toLambda } from "@di-http/lambda";
    export const handler = toLambda(app);`,
};

const FROM_REGISTRY = `import { createApp, registry } from "@di-http/http";
  const app = createApp({ controllers: [...registry.getTargets()] });`;

function fromExport({ file, name: [first, ...rest] }: ExportName): string {
  return `import { ${JSON.stringify(first)} as found } from ${JSON.stringify(file)};
    const app = found${rest.map((key) => `[${JSON.stringify(key)}]`).join("")};`;
}

/** The code of the bundle's entry, or nothing if the one file given is already an entry for the target. */
export function entryCode(target: Target, files: readonly string[], facts: EntryFacts): string | undefined {
  const { runsOn, isRegistry } = facts;
  if (runsOn.includes(target) && files.length === 1) return undefined;
  if (runsOn.length && files.length > 1)
    throw new Failure(
      `One of the files is an entry for ${runsOn.join(" and ")}. Build from one file: the entry, or the one that exports the app.`,
    );
  const remedy = "Export the app from a file that only creates it, and build from that file.";
  if (runsOn.includes("node"))
    throw new Failure(`${shown(files[0]!)} listens on a port when it is imported, which a ${target} cannot. ${remedy}`);

  const exported = (target === "node" && facts.express) || facts.app;
  if (!exported && !isRegistry)
    throw new Failure(`The code does not export its app, and is no entry for ${target}. ${remedy}`);
  if (!exported) mindHiddenApp(facts);
  const imports = files.map((file) => `import ${JSON.stringify(file)};`);
  const classes = (target === "worker" ? facts.durable : []).map(
    ({ file, name }) => `export { ${JSON.stringify(name[0])} } from ${JSON.stringify(file)};`,
  );
  return [...imports, ...classes, exported ? fromExport(exported) : FROM_REGISTRY, ADAPTERS[target]].join("\n");
}

/** Controllers register themselves when imported, so these files stay whatever the project's `sideEffects` says. */
export function keeping(files: readonly string[]): Plugin {
  const paths = new Set(files);
  return {
    name: "di-http-keep",
    setup: (build) =>
      build.onResolve({ filter: /^(?:\/|\w:)/ }, ({ path }) =>
        paths.has(path) ? { path, sideEffects: true } : undefined,
      ),
  };
}
