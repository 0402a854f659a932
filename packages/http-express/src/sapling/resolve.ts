import type { Class } from "@di-http/core";
import { resolveSoon } from "@di-http/core/internal";
import { createApp, StartupError, type RouteDefinition } from "@di-http/http";
import { engineOf, ignore, isPending, takesPreflight, type CompiledRoute, type Engine } from "@di-http/http/internal";
import express, { type ErrorRequestHandler, type RequestHandler, type Router } from "express";
import { carrying } from "../server/host.js";
import { deliver } from "../to-express.js";
import { SaplingExchange } from "./exchange.js";
import { isErrorMiddleware, layerOf } from "./middleware.js";
import { expressPathOf } from "./paths.js";
import { currentOptions } from "./settings.js";

/** The routes of the latest `Sapling.resolve` of each class, for the OpenAPI document. */
export const resolvedRoutes = new Map<Class<object>, readonly RouteDefinition[]>();

/** A class that takes no arguments needs no decorator. */
function registerPlainClasses({ container, plan }: Engine): void {
  for (const { kind, key } of container.validate([...plan.roots.keys()])) {
    if (kind === "missing" && typeof key === "function" && key.length === 0) container.register(key as Class<object>);
  }
}

/** Throws every wiring fault now, and builds what can be built now. The rest is awaited by the first request. */
function startNow(app: Engine): void {
  registerPlainClasses(app);
  const problems = app.problems();
  if (problems.length) throw new StartupError(problems);
  const roots = [...app.plan.roots.keys()];
  const { nodes } = app.container.graph(roots);
  for (const key of roots.filter((_, at) => nodes[at]!.lifetime === "singleton")) {
    const built = resolveSoon(app.container, key);
    if (isPending(built)) built.then(undefined, ignore);
  }
  // A failure is met again, and reported, by the request that retries.
  app.start().catch(ignore);
}

function addRoute(router: Router, compiled: CompiledRoute, app: Engine): void {
  const { method, path } = compiled.route;
  const [expressPath, ...first] = expressPathOf(path, false);
  const handler: RequestHandler = (request, response, next) => {
    const exchange = SaplingExchange.for(app, request, response, next);
    deliver(app.run(compiled, exchange), exchange);
  };
  router.route(expressPath)[method.toLowerCase() as "all"](...first, handler);
}

/** An Express router answers OPTIONS itself, which would keep preflight requests from `cors()`. */
function addPreflight(router: Router, app: Engine): void {
  if (![...(app.options.middleware ?? []), ...app.routes.flatMap(({ use }) => use)].some(takesPreflight)) return;
  router.use((request, response, next) => {
    if (request.method !== "OPTIONS" || !request.headers["access-control-request-method"]) return next();
    const exchange = SaplingExchange.for(app, request, response, next);
    deliver(app.handle(exchange, true), exchange);
  });
}

/** Express never shows a router the errors raised before it, so this handler takes them and enters one for each method. */
function errorHandlerOf(route: RouteDefinition, app: Engine): ErrorRequestHandler {
  const layer = layerOf(route, app);
  const [path, ...first] = expressPathOf(route.path, true);
  return (error, request, response, next) => {
    if (path === "/") return layer(request, response, next, error);
    let matched = false;
    const router = express.Router({ mergeParams: true }).use(path, ...first, (_request, _response, leave) => {
      matched = true;
      layer(request, response, leave, error);
    });
    router(request, response, (outcome?: unknown) => next(matched ? outcome : error));
  };
}

export function resolve(controller: Class<object>): Router {
  const app = engineOf(createApp(Object.assign(currentOptions(), { controllers: [controller] })));
  startNow(app);
  resolvedRoutes.set(controller, app.routes);

  const router = carrying(app, express.Router({ mergeParams: true }));
  const errorHandlers: ErrorRequestHandler[] = [];
  addPreflight(router, app);
  for (const compiled of app.plan.compiled) {
    const { route } = compiled;
    if (route.method !== "USE") addRoute(router, compiled, app);
    else if (isErrorMiddleware(route)) errorHandlers.push(errorHandlerOf(route, app));
    else {
      const [path, ...first] = expressPathOf(route.path, true);
      router.use(path, ...first, layerOf(route, app));
    }
  }
  // `app.use` takes a list wherever it takes a router.
  return errorHandlers.length ? ([router, ...errorHandlers] as unknown as Router) : router;
}
