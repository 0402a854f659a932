import { readFileSync } from "node:fs";
import type { App } from "@di-http/http";
import { applicationOf, isModule, type ModuleWithOptions } from "@di-http/http/internal";
import type { Program } from "../compile/program.js";
import type { Trace } from "../load/trace.js";
import { modulesIn } from "./modules.js";

/** An app that the program neither exports nor serves. */
export interface HiddenApp {
  /** Why there is thought to be one, as the start of a sentence. */
  readonly cause: string;
  /** It guards controllers, which would be open if they were served without it. */
  readonly hasAuth: boolean;
  /** Its controllers would lose their modules' prefixes and rules. */
  readonly hasModules: boolean;
}

type Guards = Omit<HiddenApp, "cause">;

function guardsOf(app: App): Guards {
  const { auth, controllers, modules } = applicationOf(app).options;
  return { hasAuth: !!(auth && (controllers ?? modules)), hasModules: modulesIn({ modules }).length > 0 };
}

async function guardsInCode({ bundle, libraries }: Program): Promise<Guards[]> {
  const code = readFileSync(bundle, "utf8");
  // Most projects do without the parser.
  return code.includes("createApp") ? (await import("../compile/app-calls.js")).createAppCalls(code, libraries) : [];
}

/**
 * For a program with no app in sight: the apps that it `made` as it loaded, or else those that it has yet to make, or
 * else the app that a module which it exports is meant for.
 */
export async function hiddenAppOf(
  program: Program,
  { exports }: Trace,
  made: readonly App[],
): Promise<HiddenApp | undefined> {
  const apps = made.length ? made.map(guardsOf) : await guardsInCode(program);
  const exported = exports.map(({ value }) => value).filter(isModule) as ModuleWithOptions[];
  const module = modulesIn({ modules: exported }).find(({ options }) => options.controllers);
  if (!apps.length && !module) return undefined;
  return {
    cause: apps.length
      ? "The code calls createApp() but exports no app"
      : `The code exports the module "${module!.name}" but no app`,
    hasAuth: apps.some(({ hasAuth }) => hasAuth),
    hasModules: !!module || apps.some(({ hasModules }) => hasModules),
  };
}
