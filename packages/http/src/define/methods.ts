import { warnOfExtra } from "@di-http/core/internal";
import { annotate, type MethodAnnotation } from "./annotate.js";

/** Express 5's syntax (`:id`, `*rest`, `{/:optional}`), a whole segment `{id}`, a bare `*`, or a RegExp. */
type Path = string | RegExp;

/** Answers `method` at `path`, under the controller's prefix. A RegExp ignores prefixes. */
export function Route(method: string, path: Path = "/", ...extra: []): MethodAnnotation {
  if (typeof path !== "string" && !(path instanceof RegExp))
    throw new TypeError(`Write @${method}(), with a path or nothing.`);
  // Other frameworks take middleware here, and one that was ignored might be a guard.
  warnOfExtra(`@${method}`, extra, " For middleware, add @Use(...).");
  return annotate({ endpoints: [{ method: method.toUpperCase(), path }] });
}

/** Answers GET, and HEAD unless that has a route of its own. */
export const GET = (path?: Path, ...extra: []): MethodAnnotation => Route("GET", path, ...extra);
/** Answers POST. */
export const POST = (path?: Path, ...extra: []): MethodAnnotation => Route("POST", path, ...extra);
/** Answers PUT. */
export const PUT = (path?: Path, ...extra: []): MethodAnnotation => Route("PUT", path, ...extra);
/** Answers PATCH. */
export const PATCH = (path?: Path, ...extra: []): MethodAnnotation => Route("PATCH", path, ...extra);
/** Answers DELETE. */
export const DELETE = (path?: Path, ...extra: []): MethodAnnotation => Route("DELETE", path, ...extra);
/** Answers HEAD. */
export const HEAD = (path?: Path, ...extra: []): MethodAnnotation => Route("HEAD", path, ...extra);
/** Answers OPTIONS. */
export const OPTIONS = (path?: Path, ...extra: []): MethodAnnotation => Route("OPTIONS", path, ...extra);
/** Answers every method that has no route of its own at this path. */
export const ALL = (path?: Path, ...extra: []): MethodAnnotation => Route("ALL", path, ...extra);
