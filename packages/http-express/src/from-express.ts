import { isClass, refuseExtra } from "@di-http/core/internal";
import type { MiddlewareFunction } from "@di-http/http";
import { after, findExchange, readUndeclaredBody } from "@di-http/http/internal";
import type { NextFunction } from "express";
import type { ExpressExchange } from "./exchange.js";

/** Fits the types of Express 4 and 5, and those that libraries such as helmet declare for themselves. */
type ExpressMiddleware = (request: never, response: never, next: never) => unknown;

type Handler = (request: object, response: object, next: NextFunction) => unknown;

function requireMiddleware(given: unknown): Handler {
  if (typeof given !== "function" || isClass(given))
    throw new TypeError(`fromExpress takes (request, response, next) functions, but got ${typeof given}.`);
  if (given.length > 3)
    throw new TypeError("fromExpress does not take an error handler. Use @Catch, or mount it on the Express app.");
  return given as Handler;
}

/** Express answers with the status of any error, such as passport's. di-http does so only for an error with `expose`. */
function exposing(error: unknown): unknown {
  const { statusCode, status = statusCode, expose } = Object(error) as Record<string, unknown>;
  if (expose === undefined && typeof status === "number" && status >= 400 && status < 500)
    Reflect.set(error as object, "expose", true);
  return error;
}

/**
 * express-validator's chains, which are known by their `run`, would find no body before di-http has read it, and would
 * pass every optional field. Other middleware may want the stream itself, so the body is read early only for these.
 */
function parseJsonFor(handler: Handler, exchange: ExpressExchange): unknown {
  const { request } = exchange;
  if (!("run" in handler) || (request.readableDidRead && request.body !== undefined)) return undefined;
  return after(readUndeclaredBody(exchange), () => exchange.markParsed());
}

function run([handler, ...later]: readonly Handler[], exchange: ExpressExchange, proceed: () => unknown): unknown {
  if (!handler) return proceed();
  const call = async (next: NextFunction): Promise<void> => {
    try {
      // Express ignores what middleware returns, unless it is a promise that rejects.
      await handler(exchange.request, exchange.response, (signal?: unknown) => next(exposing(signal)));
    } catch (error) {
      throw exposing(error);
    }
  };
  // Middleware such as multer calls `next` from the socket's events, outside the request's async context.
  const goOn = (): unknown => exchange.inScope(async () => run(later, exchange, proceed));
  return after(parseJsonFor(handler, exchange), () => exchange.lendResponse(call, goOn));
}

/**
 * Makes Express's `(request, response, next)` middleware, or a list of it, fit `@Use`. It may answer by itself. An app
 * that has it runs only on Express.
 *
 * @example
 * \@Use(fromExpress(passport.authenticate("bearer", { session: false })))
 */
export function fromExpress(
  middleware: ExpressMiddleware | readonly ExpressMiddleware[],
  ...extra: []
): MiddlewareFunction {
  refuseExtra("fromExpress", extra);
  const handlers = [middleware].flat(Infinity as 1).map(requireMiddleware);
  const adapted: MiddlewareFunction = (request, next) => {
    const exchange = findExchange(request) as ExpressExchange | undefined;
    if (!exchange?.lendResponse) throw new Error("fromExpress() middleware runs only on Express.");
    return run(handlers, exchange, next);
  };
  return Object.assign(adapted, { needsExpress: true });
}
