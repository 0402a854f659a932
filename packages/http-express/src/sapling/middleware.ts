import { Controller, Route, type RouteDefinition } from "@di-http/http";
import type { Dispatcher } from "@di-http/http/adapter";
import { after, applicationOf, isEntity, type MethodAnnotation, type PipelineStages } from "@di-http/http/internal";
import type { NextFunction, Request, Response } from "express";
import { deliver } from "../send.js";
import { asError, SaplingExchange } from "./exchange.js";

/** The same as `@Controller`, for a class that holds Express middleware. */
export const MiddlewareClass: typeof Controller = Controller;

/**
 * Express middleware under the class's prefix, for `Sapling.resolve`. With four parameters it is error middleware.
 * It calls `next()`, answers by itself, throws, or returns a `ResponseEntity`.
 */
export function Middleware(path?: string | RegExp, ...extra: []): MethodAnnotation {
  return Route("USE", path, ...extra);
}

type Method = (...args: unknown[]) => unknown;

export function isErrorMiddleware({ controller, methodName }: RouteDefinition): boolean {
  return (Reflect.get(controller!.prototype as object, methodName!) as Method | undefined)?.length === 4;
}

/** Runs a `@Middleware` method. It is Express's, not a route: the app's own middleware and authentication are not run for it. */
export function layerOf(
  route: RouteDefinition,
  dispatcher: Dispatcher,
): (request: Request, response: Response, next: NextFunction, ...error: unknown[]) => void {
  const { lifecycle } = applicationOf(dispatcher.app);
  const validate = (route.stages as PipelineStages).input?.(route, dispatcher.settings);

  return (request, response, next, ...error) => {
    const exchange = SaplingExchange.for(dispatcher, request, response, next);
    exchange.enter(route);
    const fail = (thrown: unknown): void => next(asError(thrown));
    const call = (self: object): unknown => {
      // What the method does to the body must reach the route, which would otherwise parse it afresh.
      if (validate) exchange.markParsed();
      return (Reflect.get(self, route.methodName!) as Method).call(self, ...error, request, response, next);
    };
    const answer = (result: unknown): void => {
      if (isEntity(result) && !response.headersSent) deliver(exchange.toReply(result), exchange);
    };
    const run = (): unknown =>
      after(validate?.(exchange), (refusal) =>
        refusal ? fail(refusal) : after(after(exchange.resolve(route.controller!), call), answer),
      );

    // The scope stays open for as long as the method runs, though the response may end inside its call to `next`.
    let release!: () => void;
    exchange.waitUntil(new Promise<void>((resolve) => (release = resolve)));
    exchange.endWithResponse();
    const attempt = async (): Promise<unknown> => (lifecycle.started ? run() : lifecycle.start().then(run));
    void attempt().catch(fail).finally(release);
  };
}
