import type { RouteDefinition } from "@di-http/http";
import type { Dispatcher, Reply } from "@di-http/http/adapter";
import { problemOf, findExchange } from "@di-http/http/internal";
import type { NextFunction, Request, Response } from "express";
import { ExpressExchange } from "../exchange.js";
import { setHeaders } from "../headers.js";
import { discardRest } from "../read.js";
import { pathOf, searchOf } from "../target.js";

/** Express takes a falsy value, `"route"` or `"router"` for something other than an error. */
export function asError(thrown: unknown): unknown {
  return thrown && typeof thrown === "object"
    ? thrown
    : new Error(`A handler threw ${String(thrown)}.`, { cause: thrown });
}

/** A request under `Sapling.resolve`, where Express matches the routes and answers the errors. */
export class SaplingExchange extends ExpressExchange {
  #uncaught: { error: unknown } | undefined;
  /** The last `request.query` that was Express's or a route's doing. Express 4 gives each request one of its own. */
  #ordinaryQuery: unknown = "param" in this.request ? this.request.query : undefined;

  /** A request's middleware and its route are separate Express layers, but share one exchange and so one scope. */
  static for(dispatcher: Dispatcher, request: Request, response: Response, next: NextFunction): SaplingExchange {
    const { app, settings } = dispatcher;
    let exchange = findExchange(request) as SaplingExchange | undefined;
    if (exchange instanceof SaplingExchange && !exchange.hasEnded && exchange.app.container === app.container) {
      exchange.host?.apps.add(app);
      Object.assign(exchange, {
        app,
        settings,
        next,
        path: pathOf(request),
        search: searchOf(request),
        answered: false,
      });
    } else exchange = new SaplingExchange(dispatcher, request, response, next);
    // Parsing the query again would undo the work of middleware that has validated or replaced it.
    if (exchange.search && Object.hasOwn(request, "query") && request.query !== exchange.#ordinaryQuery)
      exchange.search = "";
    return exchange;
  }

  override setQuery(value: unknown): void {
    super.setQuery(value);
    if (this.route?.method !== "USE") this.#ordinaryQuery = value;
  }

  /** Express has set `request.route` itself. */
  override enter(route: RouteDefinition | undefined): void {
    this.route = route;
  }

  /** di-http's middleware still gets an answer to set its headers on; `passOn` then swaps it for the error. */
  override unhandled(error: unknown): unknown {
    this.#uncaught = { error };
    return problemOf(error);
  }

  override passOn(reply: Reply | undefined): boolean {
    const uncaught = this.#uncaught;
    this.#uncaught = undefined;
    if (!uncaught || reply?.headers["content-type"] !== "application/problem+json") {
      // Middleware put an answer of its own in the error's place, so Express will never log it.
      if (uncaught) super.unhandled(uncaught.error);
      return super.passOn(reply);
    }
    const { "content-type": _type, "content-length": _length, ...headers } = reply.headers;
    if (!this.response.headersSent) setHeaders(this.response, headers);
    if (reply.status === 413) discardRest(this.request);
    this.endWithResponse();
    this.next!(asError(uncaught.error));
    return true;
  }
}
