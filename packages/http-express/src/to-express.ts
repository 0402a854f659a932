import type { App } from "@di-http/http";
import { connect, isPending, type Engine, type Reply, type Soon } from "@di-http/http/internal";
import type { RequestHandler } from "express";
import { ExpressExchange } from "./exchange.js";
import { carrying } from "./server/host.js";

/** For what no error handler can answer, such as another middleware's hook that throws during the send. The process lives. */
function abandon(error: unknown, exchange: ExpressExchange): void {
  exchange.report(error);
  exchange.response.destroy();
  exchange.end();
}

/** Concludes an exchange when its reply is ready. */
export function deliver(reply: Soon<Reply | undefined>, exchange: ExpressExchange): void {
  exchange.hold();
  if (isPending(reply)) {
    return void reply.then(
      (ready) => deliver(ready, exchange),
      (error) => abandon(error, exchange),
    );
  }
  try {
    exchange.conclude(reply);
  } catch (error) {
    abandon(error, exchange);
  }
}

export function handlerOf(app: Engine, mounted: boolean): RequestHandler {
  return (request, response, next) => {
    const exchange = new ExpressExchange(app, request, response, mounted ? next : undefined);
    try {
      deliver(app.handle(exchange, mounted), exchange);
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
export function toExpress(app: App): RequestHandler {
  const engine = connect(app, "express");
  return carrying(engine, handlerOf(engine, true));
}
