import { health, type HttpRequest, type ResponseEntity } from "@di-http/http";
import { readiness } from "@di-http/http/internal";
import type { NextFunction, Request, Response } from "express";
import { Middleware } from "./middleware.js";
import { isRequestFor } from "./paths.js";

const paths = { live: "/livez", ready: "/readyz" };

/** In Sapling every falsy result is down. Here a check may also give nothing, and say that it is down by throwing. */
const isDown = (result: unknown): boolean => !result && result !== undefined;

export const healthSettings = {
  setLivePath: (path: string): void => void (paths.live = path),
  setReadyPath: (path: string): void => void (paths.ready = path),
};

/** For `Sapling.resolve`: serves `/livez`, and `/readyz` from the checks in `HealthRegistrar`. */
export class DefaultHealthMiddleware {
  // Middleware rather than routes, so that the paths can be set before or after it is mounted.
  @Middleware()
  handle(request: Request, _response: Response, next: NextFunction): ResponseEntity | Promise<ResponseEntity> | void {
    if (isRequestFor(request, paths.live)) return health()[0]!.handler!(request as never) as ResponseEntity;
    return isRequestFor(request, paths.ready) ? readiness(request as unknown as HttpRequest, {}, isDown) : next();
  }
}
