// `createApp` tells nobody of an app, so the program imports it from a module that keeps each app it makes.
import { createHash } from "node:crypto";
import { existsSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { pathToFileURL } from "node:url";
import type { App } from "@di-http/http";

const CREATED = "di-http.cli.created-apps";
const EXPORTERS = new Set(["@di-http/http", "@di-http/express"]);

/** The file to import for a di-http module: its own, or a stand-in beside the bundle if it exports `createApp`. */
export function keepingApps(specifier: string, file: string, bundle: string): string {
  if (!EXPORTERS.has(specifier)) return file;
  // A project may have several copies of one package.
  const copy = createHash("sha256").update(file).digest("hex").slice(0, 8);
  const standIn = join(dirname(bundle), `${specifier.replace("/", "-")}.${copy}.mjs`);
  const real = JSON.stringify(pathToFileURL(file));
  const code = `export * from ${real};
    import { createApp as create } from ${real};
    export function createApp(...args) {
      const app = create(...args);
      globalThis[Symbol.for("${CREATED}")]?.push(app);
      return app;
    }`;
  if (!existsSync(standIn)) writeFileSync(standIn, code);
  return standIn;
}

/** Whether a path or URL in the bundle names such a stand-in. */
export const isKeepingApps = (path: string): boolean => /di-http-\w+\.[\da-f]{8}\.mjs$/.test(path);

/** The apps that the program has made since this was first called. */
export function createdApps(): App[] {
  return ((globalThis as Record<symbol, App[] | undefined>)[Symbol.for(CREATED)] ??= []);
}
