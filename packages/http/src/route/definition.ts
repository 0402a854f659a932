import type { Class } from "@di-http/core";
import type { Schema } from "@di-http/schema/internal";
import type { DeclaredProblem } from "../protocol/declared-problem.js";
import { MULTIPART } from "../protocol/media-type.js";
import type { Limits } from "../request/limits.js";
import type { RouteDocs } from "./docs.js";
import type { Catcher } from "./error-handler.js";
import type { Middleware } from "./middleware.js";
import type { Needs } from "./needs.js";
import type { Policy } from "./policy.js";
import type { AroundHook } from "./run.js";

/** Everything known about one route. Decorators and `route()` make it; the pipeline, OpenAPI and the CLI read it. */
export interface RouteDefinition extends Needs {
  /** Upper-case; `ALL` takes any method. */
  readonly method: string;
  readonly path: string | RegExp;
  /** For messages only, such as `TodoController.list`. */
  readonly name: string;
  /** A route has either a controller and the name of its method, or a handler. */
  readonly controller?: Class<object>;
  readonly methodName?: string | symbol;
  readonly handler?: (request: never) => unknown;
  /** The handler declares Express's `response` parameter, so it runs on Express alone. */
  readonly needsExpress?: boolean;

  readonly params?: Schema;
  readonly query?: Schema;
  readonly headers?: Schema;
  readonly cookies?: Schema;
  readonly bodies?: readonly BodyDefinition[];
  readonly responses?: readonly ResponseDefinition[];
  readonly produces?: string;
  /** The problem types that it is said to answer with. */
  readonly errors?: readonly DeclaredProblem[];

  /** Outermost first. */
  readonly use: readonly Middleware[];
  /** As `use`, but inside validation and `authorize`. */
  readonly intercept?: readonly Middleware[];
  /** One list for each level, the method's first. */
  readonly catches: readonly (readonly Catcher[])[];
  readonly meta: Readonly<Record<string, unknown>>;
  /** The caller needs any one of these. */
  readonly roles?: readonly string[];
  /** The roles of the modules around it, where `roles` is not theirs. The caller needs one from each list too. */
  readonly outerRoles?: readonly (readonly string[])[];
  readonly public?: boolean;
  /** The request must pass every one of these. */
  readonly authorize?: readonly Policy[];
  /** Outermost first. They lie inside `authorize`, and outside `intercept`. */
  readonly around?: readonly AroundHook[];
  /** In milliseconds, in place of the app's. */
  readonly timeout?: number;
  /** The name of the innermost module that holds it. */
  readonly module?: string;
  /** The range given to `@Version`. */
  readonly range?: string;
  /** In an app, the path segment of the version that this copy of the route serves. */
  readonly version?: string;
  readonly hidden?: boolean;
  readonly docs: RouteDocs;
  /** Not for use outside di-http. */
  readonly stages: Stages;
}

export interface BodyDefinition {
  /** A lower-case media type, which may have a `*` for either half. */
  readonly type: string;
  /** Absent when the body is wanted whatever it holds. */
  readonly schema?: Schema;
  readonly limit?: number;
  /** Present under `@RequestStream`. Not for use outside di-http. */
  readonly openStream?: (exchange: never, body: BodyDefinition, contentType: string) => unknown;
}

export interface ResponseDefinition {
  readonly status: number;
  readonly schema: Schema;
}

/** The versions that `@Version` ranges choose from: `["1", "2"]`, or path segments with their versions. */
export type Versions = readonly (string | number)[] | Readonly<Record<string, string>>;

/**
 * The code behind optional features. It travels with the decorators that need it, so that a bundler drops the rest.
 * The pipeline adds its own stages to this one.
 */
export interface Stages {
  /** The routes that this one stands for in an app. */
  readonly expand?: (route: RouteDefinition, versions: Versions) => RouteDefinition[];
  /** On a route that only leads to a `TypedRouter`: whether a mounted app leaves this request to its host's router. */
  readonly yields?: (exchange: { readonly native: unknown }) => boolean;
}

/** A definition from the fields that matter to its maker. */
export function defineRoute(
  route: Partial<RouteDefinition> & Pick<RouteDefinition, "method" | "path">,
): RouteDefinition {
  return { name: `${route.method} ${route.path}`, use: [], catches: [], meta: {}, docs: {}, stages: {}, ...route };
}

/** How messages name a route. */
export const labelOf = ({ name, method, path, controller }: RouteDefinition): string =>
  controller ? `${name} (${method} ${path})` : name;

export function limitOf({ type, limit }: BodyDefinition, limits: Limits): number {
  return limit ?? (type === MULTIPART ? limits.multipart : limits.body);
}
