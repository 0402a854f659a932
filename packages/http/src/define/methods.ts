import { annotate, type MethodAnnotation } from "./annotate.js";

/** Express 5's syntax (`:id`, `*rest`, `{/:optional}`), a whole segment `{id}`, a bare `*`, or a RegExp. */
type Path = string | RegExp;

/** Answers `method` at `path`, under the controller's prefix. A RegExp ignores prefixes. */
export function Route(method: string, path: Path = "/"): MethodAnnotation {
  if (typeof path !== "string" && !(path instanceof RegExp))
    throw new TypeError(`Write @${method}(), with a path or nothing.`);
  return annotate({ endpoints: [{ method: method.toUpperCase(), path }] });
}

/** Answers GET, and HEAD unless that has a route of its own. */
export const GET = (path?: Path): MethodAnnotation => Route("GET", path);
/** Answers POST. */
export const POST = (path?: Path): MethodAnnotation => Route("POST", path);
/** Answers PUT. */
export const PUT = (path?: Path): MethodAnnotation => Route("PUT", path);
/** Answers PATCH. */
export const PATCH = (path?: Path): MethodAnnotation => Route("PATCH", path);
/** Answers DELETE. */
export const DELETE = (path?: Path): MethodAnnotation => Route("DELETE", path);
/** Answers HEAD. */
export const HEAD = (path?: Path): MethodAnnotation => Route("HEAD", path);
/** Answers OPTIONS. */
export const OPTIONS = (path?: Path): MethodAnnotation => Route("OPTIONS", path);
/** Answers every method that has no route of its own at this path. */
export const ALL = (path?: Path): MethodAnnotation => Route("ALL", path);
