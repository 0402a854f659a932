import { warnOfExtra } from "@di-http/core/internal";
import type { App } from "@di-http/http";
import type { Dispatcher } from "@di-http/http/adapter";
import { connectExpress } from "@di-http/http/internal";
import type { RequestHandler } from "express";
import { ExpressExchange } from "./exchange.js";
import { carrying } from "./host.js";
import { abandon, deliver } from "./send.js";

export function handlerOf(dispatcher: Dispatcher, mounted: boolean): RequestHandler {
  return (request, response, next) => {
    const exchange = new ExpressExchange(dispatcher, request, response, mounted ? next : undefined);
    try {
      deliver(mounted ? dispatcher.offer(exchange) : dispatcher.dispatch(exchange), exchange);
    } catch (error) {
      abandon(error, exchange);
    }
  };
}

/**
 * A whole app as one Express middleware. It passes on whatever it has no route for.
 *
 * @example
 * expressApp.use("/api", toExpress(app));
 */
export function toExpress(app: App, ...extra: []): RequestHandler {
  warnOfExtra("toExpress", extra);
  return carrying(app, handlerOf(connectExpress(app), true));
}
