import type { Class, Container } from "@di-http/core";
import { createApp, registry, type App, type RouteDefinition, type StartupProblem } from "@di-http/http";
import { applicationOf, routesOf, typedEndpointsOf, type Application } from "@di-http/http/internal";
import type { Program } from "../compile/program.js";
import { Failure, shown } from "../failure.js";
import { exportedApp, servedApps } from "../load/choose.js";
import { durableApps } from "../load/durable.js";
import type { Trace } from "../load/trace.js";
import { containersOf, providersOf } from "./containers.js";
import { hiddenAppOf, type HiddenApp } from "./hidden-app.js";
import { hasModuleWork } from "./modules.js";

/** An app with every route that it can serve. */
export interface Part {
  readonly app: Application;
  readonly routes: readonly RouteDefinition[];
  /** Met while its lazy controllers loaded. */
  readonly problems: readonly StartupProblem[];
  /** `Sapling.resolve` made it. */
  readonly isSapling: boolean;
}

/** What the commands describe. */
export interface Subject {
  /** With no app to go by, nothing is known of auth, versions or a prefix. */
  readonly isRegistry: boolean;
  /** The code has an app that it neither exports nor serves, and whose options the registry would do without. */
  readonly hiddenApp: HiddenApp | undefined;
  readonly parts: readonly Part[];
  /** The classes that may hold `TypedRouter` endpoints, which their own router serves. */
  readonly holders: readonly Class<object>[];
  /** What there is to describe in a program with no routes and no jobs. Empty for any other. */
  readonly containers: readonly Container[];
  /** Why nothing was found, if those have no provider either. */
  readonly emptiness?: string;
}

export const isEndpoint = ({ method }: RouteDefinition): boolean => method !== "USE";

/** Whether an app lists jobs, soundly or not. */
export const hasJobs = ({ app }: Part): boolean =>
  app.modules.jobs.length > 0 || app.modules.problems.some(({ kind }) => kind === "job");

/** One app for each container and version range, since routes of different ranges may share a path. */
function appsOfRegistry(): App[] {
  const groups = new Map<App["container"], Map<string | undefined, RouteDefinition[]>>();
  for (const controller of registry.getTargets()) {
    const { container } = createApp({ controllers: [controller] });
    const ranges = groups.get(container) ?? groups.set(container, new Map()).get(container)!;
    const routes = routesOf(controller);
    // The registry also holds the middleware classes that come with Sapling, used or not.
    for (const route of routes.some(isEndpoint) ? routes : []) {
      const group = ranges.get(route.range) ?? ranges.set(route.range, []).get(route.range)!;
      group.push({ ...route, stages: { ...route.stages, expand: undefined } });
    }
  }
  return [...groups].flatMap(([container, ranges]) =>
    Array.from(ranges.values(), (routes) => createApp({ container, routes, auth: [] })),
  );
}

async function partOf(app: App, { resolved }: Trace): Promise<Part> {
  const problems: StartupProblem[] = [];
  return {
    app: applicationOf(app),
    // A `TypedRouter`'s endpoints are described through their holders.
    routes: (await applicationOf(app).table.allRoutes(problems)).filter(({ stages }) => !stages.yields),
    problems,
    isSapling: resolved.includes(app),
  };
}

function whyEmpty({ isRegistry, parts, holders }: Subject, { files }: Program): string {
  if (parts.some(hasJobs)) return "The app has only jobs.";
  const faults = parts.flatMap(({ app }) => app.lifecycle.problems().map(({ message }) => message));
  if (faults.length) return faults.join("\n");
  if (parts.some(({ app }) => hasModuleWork(app))) return "The app's modules have no controllers and no routes.";
  if (!isRegistry && !holders.length) return "The app has no controllers and no routes. List them in createApp().";
  const empty = holders.filter((controller) => !routesOf(controller).length).map(({ name }) => name);
  if (empty.length) return `No method of ${empty.join(", ")} has a route decorator such as @GET().`;
  const where = files.length > 3 ? `The ${files.length} files loaded` : files.map(shown).join(", ");
  return `${where}: no app from createApp() is exported or served, and no class has @Controller().`;
}

/** The exported app, or else the apps that the program serves, or else the registry. Fails without what it `needs`. */
export async function subjectOf(
  program: Program,
  trace: Trace,
  wanted: string | undefined,
  needs: "routes" | "routes or work" | "nothing",
): Promise<Subject> {
  const exported = exportedApp(trace, wanted)?.value as App | undefined;
  const front = exported ? [exported] : servedApps(trace);
  // Clients reach a Durable Object only through the Worker, so a document describes the Worker's app if there is one.
  const durable = wanted !== undefined || (needs === "routes" && front.length) ? [] : durableApps(trace);
  const own = [...front, ...durable];
  // The apps that stand in for the registry are about to be made, and are not the program's.
  const made = [...trace.created];
  const parts = await Promise.all((own.length ? own : appsOfRegistry()).map((app) => partOf(app, trace)));
  const listed = parts
    .flatMap(({ app, routes }) => [...app.table.controllers, ...routes.map(({ controller }) => controller)])
    .filter((each) => typeof each === "function")
    .filter((each) => registry.getTargets().has(each));
  const loose = [...registry.getTargets()].filter(
    (each) => !own.length || (!exported && typedEndpointsOf(each).length),
  );
  const hiddenApp = own.length ? undefined : await hiddenAppOf(program, trace, made);
  const subject = {
    isRegistry: !own.length,
    hiddenApp,
    parts,
    holders: [...new Set([...listed, ...loose])],
    containers: [],
  };

  const isWorker =
    needs !== "routes" && (durable.length > 0 || parts.some((part) => hasJobs(part) || hasModuleWork(part.app)));
  if (
    isWorker ||
    parts.some(({ routes }) => routes.some(isEndpoint)) ||
    subject.holders.flatMap(typedEndpointsOf).length
  )
    return subject;

  const emptiness = `Found no route. ${whyEmpty(subject, program)}`;
  if (needs !== "nothing") throw new Failure(emptiness);
  const containers = containersOf(trace, own);
  return { ...subject, containers, emptiness: containers.flatMap(providersOf).length ? undefined : emptiness };
}
