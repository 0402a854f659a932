import type { Class } from "@di-http/core";
import { isClass } from "@di-http/core/internal";
import { registry, type App } from "@di-http/http";
import { applicationOf, isApp, jobMarksOf, routesOf } from "@di-http/http/internal";
import type { Trace } from "../load/trace.js";
import { reachedBy } from "./jobs.js";
import { isEndpoint, type Subject } from "./subject.js";

function appsIn({ exports, served, resolved }: Trace): App[] {
  return [...exports.map(({ value }) => value).filter(isApp), ...served.keys(), ...resolved];
}

/** Where a class that nothing lists belongs. Its module may have it already, and itself be left out. */
const listOf = (option: string, parts: Subject["parts"]): string =>
  parts.some(({ app }) => app.options.modules)
    ? `a module's ${option}, and that module to the app's modules`
    : `createApp's ${option}`;

/** A base class serves through its subclass. */
function withBases(classes: readonly unknown[]): Set<unknown> {
  const all = new Set<unknown>();
  for (const each of classes) for (let at = each; at && !all.has(at); at = Object.getPrototypeOf(at)) all.add(at);
  return all;
}

/** A warning for each controller that was loaded, and whose routes no app in sight serves. */
export function unlistedControllers({ isRegistry, parts }: Subject, trace: Trace): string[] {
  if (isRegistry) return [];
  const apps = appsIn(trace);
  const routes = [...parts.flatMap((part) => part.routes), ...apps.flatMap((app) => app.routes)];
  const listed = [
    ...routes.map(({ controller }) => controller),
    ...apps.flatMap((app) => applicationOf(app).table.controllers),
  ];
  const used = withBases(listed);
  const remedy = trace.resolved.length ? "Give it to Sapling.resolve" : `Add it to ${listOf("controllers", parts)}`;
  return [...registry.getTargets()]
    .filter((controller) => !used.has(controller) && routesOf(controller).some(isEndpoint))
    .map(({ name }) => `${name} is loaded, but no app lists it, so its routes are not served. ${remedy}.`);
}

/** A warning for each class with `@Consume` or `@Cron` that is exported or depended on, and that no app in sight runs. */
export function unlistedJobs({ isRegistry, parts }: Subject, trace: Trace): string[] {
  if (isRegistry) return [];
  const listed = appsIn(trace).flatMap((app) => applicationOf(app).modules.jobs.map(({ target }) => target));
  const used = withBases(listed);
  const reached = parts.flatMap((part) => [...reachedBy(part)]);
  return [...new Set([...reached, ...trace.exports.map(({ value }) => value)])]
    .filter((key): key is Class<object> => isClass(key) && !used.has(key) && jobMarksOf(key).length > 0)
    .map(
      ({ name }) =>
        `${name} has @Consume or @Cron, but no app lists it, so they do not run here. Add it to ${listOf("jobs", parts)}.`,
    );
}
