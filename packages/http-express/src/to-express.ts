import type { App } from "@di-http/http";
import { connect, isPending, type Engine, type Reply, type Soon } from "@di-http/http/internal";
import type { RequestHandler } from "express";
import { ExpressExchange } from "./exchange.js";
import { carrying } from "./server/host.js";

/** Concludes an exchange when its reply is ready. Should other middleware's hooks throw while it is sent, the process lives. */
export function deliver(reply: Soon<Reply | undefined>, exchange: ExpressExchange): void {
  if (isPending(reply)) return void reply.then((ready) => deliver(ready, exchange));
  try {
    exchange.conclude(reply);
  } catch (error) {
    exchange.report(error);
    exchange.response.destroy();
    exchange.end();
  }
}

export function handlerOf(app: Engine, mounted: boolean): RequestHandler {
  return (request, response, next) => {
    const exchange = new ExpressExchange(app, request, response, mounted ? next : undefined);
    deliver(app.handle(exchange, mounted), exchange);
  };
}

/**
 * A whole app as one Express middleware. It passes on whatever it has no route for.
 *
 * @example
 * expressApp.use("/api", toExpress(app));
 */
export function toExpress(app: App): RequestHandler {
  const engine = connect(app, "express");
  return carrying(engine, handlerOf(engine, true));
}
