import type { Class } from "@di-http/core";
import { createApp, type RouteDefinition } from "@di-http/http";
import { engineOf, isApp, takesPreflight, type CompiledRoute, type Engine } from "@di-http/http/internal";
import express, { type ErrorRequestHandler, type Router } from "express";
import { carrying } from "../server/host.js";
import { deliver } from "../to-express.js";
import { SaplingExchange } from "./exchange.js";
import { isErrorMiddleware, layerOf } from "./middleware.js";
import { routeAt, useAt } from "./paths.js";
import { currentOptions } from "./settings.js";
import { addShortcut } from "./shortcut.js";
import { startNow } from "./start.js";

/** The routes of the latest `Sapling.resolve` of each class, for the OpenAPI document. */
export const resolvedRoutes = new Map<Class<object>, readonly RouteDefinition[]>();

function addRoute(router: Router, compiled: CompiledRoute, app: Engine): void {
  routeAt(router, compiled.route.method, compiled.route.path, (request, response, next) => {
    const exchange = SaplingExchange.for(app, request, response, next);
    deliver(app.run(compiled, exchange), exchange);
  });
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
  return (error, request, response, next) => {
    if (route.path === "/") return layer(request, response, next, error);
    let matched = false;
    const router = useAt(express.Router({ mergeParams: true }), route.path, (_request, _response, leave) => {
      matched = true;
      layer(request, response, leave, error);
    });
    router(request, response, (outcome?: unknown) => next(matched ? outcome : error));
  };
}

export function resolve(target: Class): Router {
  if (isApp(target)) throw new TypeError("Sapling.resolve takes one controller. Mount an app with toExpress(app).");
  const controller = target as Class<object>;
  const app = engineOf(createApp(Object.assign(currentOptions(), { controllers: [controller] })));
  startNow(app, controller);
  resolvedRoutes.set(controller, app.routes);

  const router = carrying(app, express.Router({ mergeParams: true }));
  const errorHandlers: ErrorRequestHandler[] = [];
  addPreflight(router, app);
  for (const compiled of app.plan.compiled) {
    const { route } = compiled;
    if (route.method !== "USE") addRoute(router, compiled, app);
    else if (isErrorMiddleware(route)) errorHandlers.push(errorHandlerOf(route, app));
    else useAt(router, route.path, layerOf(route, app));
  }
  addShortcut(router, app.routes);
  // `app.use` takes a list wherever it takes a router.
  return errorHandlers.length ? ([router, ...errorHandlers] as unknown as Router) : router;
}
