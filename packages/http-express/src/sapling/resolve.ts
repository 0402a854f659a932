import type { Class } from "@di-http/core";
import { createApp, type App, type RouteDefinition } from "@di-http/http";
import { Exchange, type Dispatcher, type Reply } from "@di-http/http/adapter";
import { applicationOf, isApp, type MaybePromise, connectExpress } from "@di-http/http/internal";
import { carrying } from "../host.js";
import { deliver } from "../send.js";
import { SaplingExchange } from "./exchange.js";
import { isErrorMiddleware, layerOf } from "./middleware.js";
import { routeAt, useAt } from "./paths.js";
import { currentOptions } from "./settings.js";
import { addShortcut } from "./shortcut.js";
import { registerPlainClasses, startNow } from "./start.js";
import express, { type ErrorRequestHandler, type Router } from "express";

/** The app of the latest `Sapling.resolve` of each class, for the OpenAPI document. */
export const resolvedApps = new WeakMap<Class<object>, App>();

function addRoute(
  router: Router,
  route: RouteDefinition,
  pipeline: (exchange: Exchange) => MaybePromise<Reply>,
  dispatcher: Dispatcher,
): void {
  routeAt(router, route.method, route.path, (request, response, next) => {
    const exchange = SaplingExchange.for(dispatcher, request, response, next);
    deliver(dispatcher.run(exchange, pipeline, route), exchange);
  });
}

/** An Express router answers OPTIONS itself, which would keep preflight requests from `cors()`. */
function addPreflight(router: Router, dispatcher: Dispatcher): void {
  if (!dispatcher.takesPreflight(dispatcher.app.routes)) return;
  router.use((request, response, next) => {
    if (request.method !== "OPTIONS" || !request.headers["access-control-request-method"]) return next();
    const exchange = SaplingExchange.for(dispatcher, request, response, next);
    deliver(dispatcher.offer(exchange), exchange);
  });
}

/** Express never shows a router the errors raised before it, so this handler takes them and enters one for each method. */
function errorHandlerOf(route: RouteDefinition, dispatcher: Dispatcher): ErrorRequestHandler {
  const layer = layerOf(route, dispatcher);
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
  const app = applicationOf(createApp(Object.assign(currentOptions(), { controllers: [controller] })));
  if (!app.mountByExpress()) return express.Router();
  startNow(app, controller);
  resolvedApps.set(controller, app);

  const router = carrying(app, express.Router({ mergeParams: true }));
  const errorHandlers: ErrorRequestHandler[] = [];
  const dispatcher = connectExpress(app);
  addPreflight(router, dispatcher);
  for (const { route, pipeline } of app.table.check().list) {
    if (route.method !== "USE") addRoute(router, route, pipeline, dispatcher);
    else if (isErrorMiddleware(route)) errorHandlers.push(errorHandlerOf(route, dispatcher));
    else useAt(router, route.path, layerOf(route, dispatcher));
  }
  addShortcut(router, app.routes);
  // `app.use` takes a list wherever it takes a router.
  return errorHandlers.length ? ([router, ...errorHandlers] as unknown as Router) : router;
}

/** The instance of a service or controller that `Sapling.resolve`'s controllers share. */
export function _resolve<T>(target: Class<T>): T {
  const { container } = createApp({ ...currentOptions(), controllers: [target as Class<object>] });
  registerPlainClasses(container, [target]);
  return container.resolve(target);
}
