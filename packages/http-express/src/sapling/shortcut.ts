import type { RouteDefinition } from "@di-http/http";
import type { NextFunction, Request, Response, Router } from "express";
import { pathOf } from "../target.js";

type Handle = (request: Request, response: Response, next: NextFunction) => void;

const firstSegmentOf = (path: string): string => (path.split("/", 2)[1] ?? "").toLowerCase();

/**
 * A controller's router is mounted without its prefix, so every request is tried on each of its routes, and then
 * waits a turn of the event loop to leave. This sends past it those whose first segment no route has.
 * The `mounted` benchmark measures this.
 */
export function addShortcut(router: Router, routes: readonly RouteDefinition[]): void {
  const segments = new Set(routes.map(({ path }) => (typeof path === "string" ? firstSegmentOf(path) : "")));
  if ([...segments].some((segment) => !/^[\w.~-]+$/.test(segment))) return;

  const inner = router as Router & { handle: Handle };
  const handle: Handle = inner.handle.bind(router);
  const { length } = router.stack;
  inner.handle = (request, response, next) => {
    // Its owner may have added routes of their own since.
    if (router.stack.length === length && !segments.has(firstSegmentOf(pathOf(request)))) next();
    else handle(request, response, next);
  };
}
