import { createApp } from "@di-http/http";
import type { Dispatcher } from "@di-http/http/adapter";
import { connectExpress, isJson, mediaTypeOf, readUndeclaredBody } from "@di-http/http/internal";
import type { Request, RequestHandler } from "express";
import { discardRest } from "../read.js";
import { SaplingExchange } from "./exchange.js";
import { currentOptions } from "./settings.js";

/** `express.text()` has read the body. A string that was parsed from JSON has lost at least its quotes. */
function isUnparsedText({ body, headers }: Request): boolean {
  return typeof body === "string" && Buffer.byteLength(body) === Number(headers["content-length"]);
}

/** Parses JSON bodies for the Express routes after it, as a controller's are parsed. */
export function json(): RequestHandler {
  let dispatcher: Dispatcher | undefined;
  return (request, response, next) => {
    if (!isJson(mediaTypeOf(request.headers["content-type"]))) return next();
    dispatcher ??= connectExpress(createApp(currentOptions()));
    const exchange = SaplingExchange.for(dispatcher, request, response, next);
    exchange.endWithResponse();
    const parse = async (): Promise<void> => {
      if (isUnparsedText(request)) request.body = exchange.parseJson(request.body as string);
      else await readUndeclaredBody(exchange);
      exchange.markParsed();
    };
    parse().then(next, (error: unknown) => {
      discardRest(request);
      next(error);
    });
  };
}
