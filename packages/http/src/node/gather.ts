import type { Class } from "@di-http/core";
import { warnOfTypos, inheritProvider, isClass } from "@di-http/core/internal";
import { annotate } from "../define/annotate.js";
import { controllerOptionsOf } from "../define/collect.js";
import { controllersAmong } from "../define/controller.js";
import { joinPaths } from "../match/pattern.js";
import type { AppMiddleware, ConditionalMiddleware } from "../route/middleware.js";
import { DEFAULT_PATTERNS, EXTENSION, type Discoverer } from "./pattern.js";

export interface DiscoverOptions {
  /** The files to import, by their name without its extension. `*` is any text, as in `"*.routes"`. */
  pattern?: string;
  /**
   * Puts a file's folders before its controllers' prefix, and uses the file's name where they have none:
   * `admin/users.controller.ts` serves `/admin/users`. A name such as `[id]` is a parameter.
   */
  prefixFromPath?: boolean;
}

/** The way to import each file, by its path from the folder that was searched. */
export type Modules = Readonly<Record<string, () => Promise<unknown>>>;

/** Checks a call's options, and gives the pattern that they ask for. */
export function patternOf(caller: Discoverer, options: DiscoverOptions = {}): string {
  warnOfTypos(caller, options, caller === "discover" ? "pattern, prefixFromPath" : "pattern");
  return options.pattern ?? DEFAULT_PATTERNS[caller];
}

/** In an order that is the same on every machine. A TypeScript file gives way to its compiled twin. */
function filesOf(modules: Modules): string[] {
  const compiled = (file: string): string => file.replace(/t(s)x?$/, "j$1");
  return Object.keys(modules)
    .filter((file) => compiled(file) === file || !(compiled(file) in modules))
    .sort();
}

function controllersIn(module: unknown): Class<object>[] {
  const exported = module as { default?: object };
  // A CommonJS file's exports are the properties of its default export.
  return controllersAmong([...Object.values(exported), ...Object.values(exported.default ?? {})]);
}

function prefixOf(file: string, own: string | undefined): string {
  const folders = file.replace(EXTENSION, "").split("/");
  // The last part of a dotted name, such as `.controller`, only tells the kind of file.
  const name = folders.pop()!.replace(/\.[^.]*$/, "");
  const names = own !== undefined || name === "index" || name === folders.at(-1) ? folders : [...folders, name];
  const segments = names.map((each) => /^\[([$\w]+)\]$/.exec(each)?.[1]?.replace(/^/, ":") ?? literal(each));
  return joinPaths(segments.join("/"), own ?? "");
}

const literal = (name: string): string => name.replace(/[\\:*{}()[\]?+!]/g, "\\$&");

/** The class itself stays as it is, for other apps and for its subclasses. */
function beneath(file: string, controller: Class<object>): Class<object> {
  inheritProvider(controller);
  const standIn = class extends (controller as new () => object) {};
  Object.defineProperty(standIn, "name", { value: controller.name });
  annotate({}, { prefix: prefixOf(file, controllerOptionsOf(controller).prefix), standsFor: controller })(standIn);
  return standIn;
}

/** The part of discovery that needs no file system. */
export async function gather(modules: Modules, options: DiscoverOptions = {}): Promise<Class<object>[]> {
  const homes = new Map<Class<object>, string>();
  for (const file of filesOf(modules)) {
    const controllers = controllersIn(await modules[file]!());
    if (!controllers.length) throw new Error(`discover() found no exported class with @Controller() in ${file}.`);
    for (const controller of controllers) if (!homes.has(controller)) homes.set(controller, file);
  }
  return Array.from(homes, ([controller, file]) => (options.prefixFromPath ? beneath(file, controller) : controller));
}

function isMiddleware(value: unknown): value is AppMiddleware {
  if (isClass(value)) return "handle" in value.prototype;
  return typeof value === "function" || (value as ConditionalMiddleware | undefined)?.use !== undefined;
}

/** Each file's default export. Among its other exports, middleware could not be told from any other function. */
export async function gatherMiddleware(modules: Modules): Promise<AppMiddleware[]> {
  const found: AppMiddleware[] = [];
  for (const file of filesOf(modules)) {
    const { default: exported } = (await modules[file]!()) as { default?: { default?: unknown } };
    // A file compiled to CommonJS has its default export one level down.
    const middleware = exported?.default ?? exported;
    if (!isMiddleware(middleware)) {
      throw new Error(
        `discoverMiddleware() found no middleware in ${file}. Its default export must be a function, a class with handle(), or { path, use }.`,
      );
    }
    found.push(middleware);
  }
  return found;
}
