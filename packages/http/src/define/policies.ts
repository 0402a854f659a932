import { refuseExtra, warnOfExtra } from "@di-http/core/internal";
import { requireTimeout } from "../pipeline/deadline.js";
import type { HttpRequest } from "../request/http-request.js";
import type { Catcher, ErrorClass, ErrorHandler } from "../route/error-handler.js";
import type { Middleware } from "../route/middleware.js";
import type { Policy } from "../route/policy.js";
import { isAroundHook, type AroundHook } from "../route/run.js";
import { annotate, type Annotation } from "./annotate.js";
import type { Layer } from "./layer.js";
import type { PublicDecorator } from "./principal.js";

/** Runs middleware around a method, or around each method of a class, top to bottom. */
export function Use(...middleware: Middleware[]): Annotation {
  return annotate({ use: middleware });
}

/** An argument that is missing, as a circular import leaves one, must not leave a route unguarded. */
function guard(name: string, field: "authorize" | "intercept", args: readonly unknown[]): Annotation {
  if (!args.length || args.some((each) => typeof each !== "function"))
    throw new TypeError(`@${name} takes one or more functions or classes, in parentheses.`);
  return annotate({ [field]: args });
}

/**
 * Admits a validated request only if each policy gives `true`; anything else is a 403. A class's come before a method's.
 *
 * @example
 * \@Authorize(({ params, principal }) => params.user === principal?.id)
 */
export function Authorize<Request = HttpRequest>(...policies: Policy<Request>[]): Annotation {
  return guard("Authorize", "authorize", policies);
}

/** As `@Use`, but after validation and `@Authorize`. `next()` gives the answer once its response schema has been applied. */
export function Intercept<Request = HttpRequest>(...middleware: Middleware<Request>[]): Annotation {
  return guard("Intercept", "intercept", middleware);
}

/**
 * Puts hooks around a route or a job, or around each one of a class. A class's lie outside a method's, and the first
 * is the outermost.
 *
 * @example
 * \@Around(async (run, next) => { console.time(run.name); await next().finally(() => console.timeEnd(run.name)); })
 */
export function Around(...hooks: AroundHook[]): Annotation {
  if (!hooks.length || !hooks.every(isAroundHook))
    throw new TypeError("@Around takes one or more functions, or classes with around(), in parentheses.");
  return annotate({ around: hooks });
}

/** Gives a route or a job, or each one of a class, so many milliseconds. `Infinity` lifts the app's `timeout`. */
export function Timeout(milliseconds: number, ...extra: []): Annotation {
  refuseExtra("@Timeout", extra);
  return annotate({ timeout: requireTimeout(milliseconds, "@Timeout") });
}

/** Answers the errors of a method or a class: those of one class, or all. A handler that returns nothing passes the error on. */
export function Catch(handler: ErrorHandler): Annotation;
export function Catch<E>(type: ErrorClass<E>, handler: ErrorHandler<E>): Annotation;
export function Catch(...args: unknown[]): Annotation {
  warnOfExtra("@Catch", args.slice(2));
  return annotate({ catchers: [(args.length > 1 ? args : args[0]) as Catcher] });
}

/** Attaches data that middleware reads from `contextOf(request).route.meta`. A method's keys win over its class's. */
export function Meta(meta: Readonly<Record<string, unknown>>, ...extra: []): Annotation {
  warnOfExtra("@Meta", extra);
  return annotate({ meta });
}

/** Admits a principal that has any one of these roles. On a method, it replaces the class's. */
export function Roles(...roles: string[]): Annotation {
  if (roles.some((role) => typeof role !== "string"))
    throw new TypeError('Write @Roles("a", "b"), with parentheses and text.');
  return annotate({ roles });
}

/** Written without parentheses, a decorator's factory is called with its target, and would do nothing. */
function flag(name: string, args: readonly unknown[], layer: Layer): Annotation {
  if (args.length) throw new TypeError(`Write @${name}(), with parentheses and nothing in them.`);
  return annotate(layer);
}

/** Admits callers without credentials. Those who bring good ones still get a principal. */
export function Public(...none: []): PublicDecorator {
  return flag("Public", none, { public: true });
}

/** Leaves a route out of the OpenAPI document. It is served all the same. */
export function Hidden(...none: []): Annotation {
  return flag("Hidden", none, { hidden: true });
}
