import { ResponseStatusError, ParserError, ResponseEntity } from "@di-http/http";
import { asStatusError, problemOf, findExchange } from "@di-http/http/internal";
import type { ErrorRequestHandler, IRouter, NextFunction, Request, Response } from "express";
import { asError } from "./exchange.js";
import { Middleware } from "./middleware.js";

const message = (status: number, text: string): ResponseEntity => new ResponseEntity({ message: text }, {}, status);

/** For `Sapling.resolve`: answers a `ParserError` with `{ message }`, and passes other errors on. */
export class DefaultParserErrorMiddleware {
  @Middleware()
  handle(error: unknown, _request: Request, _response: Response, next: NextFunction): ResponseEntity | void {
    return error instanceof ParserError ? message(error.status, error.message) : next(error);
  }
}

/** For `Sapling.resolve`: answers a `ResponseStatusError` with `{ message }`, and passes other errors on. */
export class DefaultResponseStatusErrorMiddleware {
  @Middleware()
  handle(error: unknown, _request: Request, _response: Response, next: NextFunction): ResponseEntity | void {
    return error instanceof ResponseStatusError
      ? message(error.status, error.message).headers(error.headers)
      : next(error);
  }
}

/** For `Sapling.resolve`: logs an error and answers 500, unless it has `expose: true`, as an `http-errors` 4xx has. */
export class DefaultBaseErrorMiddleware {
  @Middleware()
  handle(error: unknown, request: Request, response: Response, next: NextFunction): ResponseEntity | void {
    if (response.headersSent) return next(error);
    const exposed = !(error instanceof ResponseStatusError) && asStatusError(error);
    if (exposed) return message(exposed.status, exposed.message).headers(exposed.headers);
    findExchange(request)!.report(error);
    return message(500, "Internal Server Error");
  }
}

/** Express does not mark as exposed the error that it raises for a malformed path. */
function translate(error: unknown): unknown {
  const isMalformedPath = error instanceof URIError && "status" in error && error.status === 400;
  return isMalformedPath ? new ResponseStatusError(400, "The path has malformed percent-encoding.") : error;
}

/** For `Sapling.resolve`: answers any error as an app does by default, with `application/problem+json`. */
export class DefaultProblemMiddleware {
  @Middleware()
  handle(raised: unknown, request: Request, response: Response, next: NextFunction): ResponseEntity | void {
    if (response.headersSent) return next(raised);
    const error = translate(raised);
    if (!asStatusError(error)) findExchange(request)!.report(error);
    return problemOf(error);
  }
}

export type ResponseStatusErrorHandler = (
  error: ResponseStatusError,
  request: Request,
  response: Response,
  next: NextFunction,
) => unknown;

export function loadResponseStatusErrorMiddleware(
  app: Pick<IRouter, "use">,
  handler: ResponseStatusErrorHandler,
): void {
  const filter: ErrorRequestHandler = async (error, request, response, next) => {
    if (!(error instanceof ResponseStatusError)) return next(error);
    try {
      await handler(error, request, response, next);
    } catch (thrown) {
      // Express 4 would leave a rejection unhandled.
      next(asError(thrown));
    }
  };
  app.use(filter);
}
