import { checkOptions } from "@di-http/core/internal";
import type { RouteDefinition } from "../define/definition.js";
import { APP, Engine } from "./engine.js";
import type { App, AppOptions } from "./options.js";
import { labelOf, routeProblem, StartupError } from "./plan.js";

const OPTIONS =
  "controllers, routes, container, prefix, versions, middleware, errorHandlers, auth, serializer, parsers, serializers, limits";

/**
 * Gathers controllers, routes and settings into an app for any adapter. It does no I/O and constructs nothing.
 *
 * @example
 * export const app = createApp({ controllers: [TodoController] });
 */
export function createApp(options: AppOptions = {}): App {
  checkOptions("createApp", options, OPTIONS);
  return new Engine(options);
}

/** Also true of an app from another loaded copy of this package. */
export function isApp(value: unknown): value is App {
  return (value as Engine | undefined)?.[APP] === true;
}

export function engineOf(app: App): Engine {
  if (isApp(app)) return app as Engine;
  throw new TypeError("Expected an app made by createApp().");
}

/** The engine of an app, for an adapter. Throws if a route needs more of Express than this host has. */
export function connect(app: App, host?: "express"): Engine {
  const engine = engineOf(app);
  const objection = ({ method, needsExpress }: RouteDefinition): string | false | undefined =>
    method === "USE"
      ? "@Middleware runs only under Sapling.resolve. Use @Use."
      : !host && needsExpress && "It declares Express's response parameter, so it runs only on Express.";
  const check = (routes: readonly RouteDefinition[]): void => {
    const problems = routes.filter(objection).map((route) => routeProblem(labelOf(route), objection(route) as string));
    if (problems.length) throw new StartupError(problems);
  };
  check(engine.routes);
  if (engine.lazy.length) engine.hostChecks.add(check);
  return engine;
}
