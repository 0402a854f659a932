import { warnOfTypos } from "@di-http/core/internal";
import { Route } from "@di-http/http";
import type { MethodAnnotation } from "@di-http/http/internal";

/** The name of the Express router's function for each method. */
export const methodResolve = {
  DELETE: "delete",
  GET: "get",
  HEAD: "head",
  OPTIONS: "options",
  PATCH: "patch",
  POST: "post",
  PUT: "put",
  USE: "use",
} as const;

/** A method that Sapling routes, or `USE` for middleware. */
export type ExpressRouterMethodKey = keyof typeof methodResolve;

/** The same in lower case. */
export type ExpressRouterMethods = Lowercase<ExpressRouterMethodKey>;

/** `@Route(method, path)`, as Sapling spells it. */
export function _Route(options: { method: ExpressRouterMethodKey; path?: string | RegExp }): MethodAnnotation {
  warnOfTypos("@_Route", options, "method, path");
  return Route(options.method, options.path);
}
