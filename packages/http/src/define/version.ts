import { warnOfExtra } from "@di-http/core/internal";
import { joinPaths } from "../match/pattern.js";
import { parseRange } from "../match/semver.js";
import type { RouteDefinition, Versions } from "../route/definition.js";
import { annotate, type Annotation } from "./annotate.js";
import type { Layer } from "./layer.js";

/** Each of the app's versions as its path segment and its number. */
export function versionsOf(versions: Versions): [segment: string, version: string][] {
  if (!Array.isArray(versions)) return Object.entries(versions as Record<string, string>);
  return versions.map(String).map((version) => [version.startsWith("v") ? version : `v${version}`, version]);
}

function expand(route: RouteDefinition, appVersions: Versions): RouteDefinition[] {
  const inRange = parseRange(route.range!);
  const versions = versionsOf(appVersions);
  const served = versions.filter(([, version]) => inRange(version));
  if (served.length) return served.map(([version]) => ({ ...route, version, path: joinPaths(version, route.path) }));
  const known = versions.map(([, version]) => version).join(", ");
  throw new Error(`@Version("${route.range}") matches none of the app's versions (${known || "none are set"}).`);
}

export function versioned(range: string): Layer {
  return { range, stages: { expand } };
}

/** Serves a route under `/v1`, `/v2`... for each of the app's `versions` that is in this semver range. */
export function Version(range: string, ...extra: []): Annotation {
  warnOfExtra("@Version", extra);
  return annotate(versioned(range));
}
