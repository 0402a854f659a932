import type { Class } from "@di-http/core";
import type { App, AppOptions, Registry, RouteDefinition, StartupProblem } from "@di-http/http";
import { applicationOf, isApp, routesOf, typedEndpointsOf } from "@di-http/http/internal";

/** What to document: an app, the registry, or a list of controllers and routes. */
export type OpenAPISource = App | Registry | readonly (Class<object> | RouteDefinition | readonly RouteDefinition[])[];

/** A route, and what serves it. */
export interface Served {
  readonly route: RouteDefinition;
  /** Its app's options; empty when the source is not an app. */
  readonly options: AppOptions;
  /** A `TypedRouter` serves it, outside the pipeline. */
  readonly isTyped?: boolean;
  /** Its uncaught errors are answered by the host, in the host's format. */
  readonly passesErrorsOn?: boolean;
}

type Warn = (message: string) => void;

function typedIn(controllers: Iterable<unknown>): Served[] {
  return [...new Set(controllers)]
    .flatMap((entry) => (typeof entry === "function" ? typedEndpointsOf(entry as Class<object>) : []))
    .map((route) => ({ route, options: {}, isTyped: true }));
}

function servedBy(app: App, routes: readonly RouteDefinition[]): Served[] {
  const { options, table } = applicationOf(app);
  const controllers = [...table.controllers, ...routes.map(({ controller }) => controller)];
  return [...routes.map((route) => ({ route, options })), ...typedIn(controllers)];
}

function entriesOf(source: Exclude<OpenAPISource, App>): (Class<object> | RouteDefinition)[] {
  if (Array.isArray(source)) return source.flat() as (Class<object> | RouteDefinition)[];
  if (typeof (source as Registry | null)?.getTargets === "function") return [...(source as Registry).getTargets()];
  throw new TypeError(
    "The source of an OpenAPI document is an app, the registry, or an array of controllers and routes.",
  );
}

/** The routes that a source has now. */
export function routesIn(source: OpenAPISource, warn: Warn): Served[] {
  if (isApp(source)) {
    for (const { prefix } of applicationOf(source).table.lazy)
      warn(`The lazy controllers under ${prefix} are left out. Use loadOpenAPI(), which imports them.`);
    return servedBy(source, source.routes);
  }
  const entries = entriesOf(source);
  const routes = entries.flatMap((entry, at) => {
    if (typeof entry === "function") return routesOf(entry);
    if (entry?.stages) return entry;
    throw new TypeError(`Entry ${at} of the source is neither a controller nor a route.`);
  });
  return [...routes.map((route) => ({ route, options: {} })), ...typedIn(entries)];
}

/** The routes of a source, with those of an app's lazy controllers. */
export async function loadRoutesIn(source: OpenAPISource, warn: Warn): Promise<Served[]> {
  if (!isApp(source)) return routesIn(source, warn);
  const problems: StartupProblem[] = [];
  const routes = await applicationOf(source).table.allRoutes(problems);
  for (const { message } of problems) warn(message);
  return servedBy(source, routes);
}
