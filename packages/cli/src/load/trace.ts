import { pathToFileURL } from "node:url";
import type { App } from "@di-http/http";
import type { Program } from "../compile/program.js";

/** What a program did while it loaded. */
export class Trace {
  /** The file being imported. */
  file = "";
  readonly exports: { file: string; name: string[]; value: unknown }[] = [];
  /** Every app that it made, or that a package made for it. */
  readonly created: App[] = [];
  /** The apps that it handed to an adapter or started, each with the file that did. */
  readonly served = new Map<App, string>();
  /** One app for each `Sapling.resolve`. */
  readonly resolved: App[] = [];
  /** It asked to listen on a port. */
  listens = false;
  /** It was stopped before its end. */
  halted = false;

  noteServed(app: App): void {
    if (!this.served.has(app)) this.served.set(app, this.file);
  }
}

/** Thrown to end a file's loading early. It is no fault of the file's. */
export class Halt extends Error {}

/** Imports the program's files in turn, and notes what they export. `asMain` is for a file that serves only when run. */
export async function importFiles({ bundle, files }: Program, trace: Trace, asMain: boolean): Promise<void> {
  process.argv.splice(1, Infinity, asMain && files.length === 1 ? files[0]! : bundle);
  const { default: imports } = (await import(pathToFileURL(bundle).href)) as { default: (() => Promise<object>)[] };
  for (const [at, file] of files.entries()) {
    trace.file = file;
    try {
      const module: { default?: unknown } = await imports[at]!();
      for (const [name, value] of Object.entries(module)) trace.exports.push({ file, name: [name], value });
      // Such as `export default { app }`.
      if (module.default?.constructor !== Object) continue;
      for (const [name, value] of Object.entries(module.default))
        trace.exports.push({ file, name: ["default", name], value });
    } catch (error) {
      if (!(error instanceof Halt)) throw error;
    }
  }
}
