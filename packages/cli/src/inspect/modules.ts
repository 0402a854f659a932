import type { Key } from "@di-http/core";
import type { AppOptions } from "@di-http/http";
import { isModule, type Application, type ModuleWithOptions } from "@di-http/http/internal";

/** The modules that an app or a module lists, at any depth. An entry that is no module is the app's own fault to report. */
export function modulesIn({ modules = [] }: Pick<AppOptions, "modules">): ModuleWithOptions[] {
  const listed = [modules].flat().filter(isModule) as ModuleWithOptions[];
  return [...new Set(listed.flatMap((module) => [module, ...modulesIn(module.options)]))];
}

/** Whether an app's modules give it something to do, even with no route and no job. */
export function hasModuleWork({ options, modules: { hooks } }: Application): boolean {
  const listed = modulesIn(options);
  const isHooked = [hooks.onStart, hooks.onListen, hooks.onWorker, hooks.onLambda].some((list) => list.length);
  return listed.some(({ eager }) => isHooked || eager.length > 0);
}

/** The name of the module that lists each controller, job class and eager key. The first to list a key has it. */
export function listersOf(app: Application, routes: Application["routes"]): Map<Key, string> {
  const listings = [
    ...routes.map(({ controller, module }) => [controller, module] as const),
    ...app.modules.jobs.map(({ target, module }) => [target, module] as const),
    ...modulesIn(app.options).flatMap(({ eager, name }) => eager.map((key) => [key, name] as const)),
  ];
  return new Map(listings.flatMap(([key, name]) => (key && name ? [[key, name] as const] : [])).toReversed());
}
