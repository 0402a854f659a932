// How the command line loads a program that starts or serves an app, without letting it.
import type { App } from "../route/app.js";

/**
 * What a program does with an app: create it, give it to an adapter, make a router of it with `Sapling.resolve`, start
 * it, or have it work on a request.
 */
export type AppUse = "create" | "connect" | "sapling" | "start" | "work";

/** Returns true to have a start or a `Sapling.resolve` left undone. It may throw, to prevent any use. */
export type AppInspector = (use: AppUse, app: App) => boolean;

const INSPECTOR = Symbol.for("di-http.app-inspector");
const shared = globalThis as { [INSPECTOR]?: AppInspector };

/** Has `inspector` hear of every app in the process, from any installed copy of this package. */
export function setAppInspector(inspector: AppInspector): void {
  shared[INSPECTOR] = inspector;
}

/** Tells the inspector, if there is one. True if the use is to be left undone. */
export const askInspector = (use: AppUse, app: App): boolean | undefined => shared[INSPECTOR]?.(use, app);
