import { createApp } from "@di-http/http";
import { engineOf, isJson, mediaTypeOf, readUndeclaredBody, type Engine } from "@di-http/http/internal";
import type { RequestHandler } from "express";
import { discardRest } from "../read.js";
import { SaplingExchange } from "./exchange.js";
import { currentOptions } from "./settings.js";

/** Parses JSON bodies for the Express routes after it, as a controller's are parsed. */
export function json(): RequestHandler {
  let app: Engine | undefined;
  return (request, response, next) => {
    if (!isJson(mediaTypeOf(request.headers["content-type"]))) return next();
    const exchange = SaplingExchange.for((app ??= engineOf(createApp(currentOptions()))), request, response, next);
    exchange.endWithResponse();
    const parse = async (): Promise<void> => {
      await readUndeclaredBody(exchange);
      exchange.markParsed();
    };
    parse().then(next, (error: unknown) => {
      discardRest(request);
      next(error);
    });
  };
}
