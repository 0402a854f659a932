import { joinPaths, patternsOf } from "@di-http/http/internal";
import type { Request, RequestHandler, Router } from "express";
import { pathOf } from "../target.js";

// Express 4 and 5 agree on no syntax but the plainest. For the rest they are given RegExps that match by their
// rules, and the parameters are named here.

/** Literals and whole-segment parameters. */
const PLAIN = /^(\/([\w.~-]*|:[a-z_]\w*))+$/i;

interface Translation {
  patterns: RegExp[];
  /** Replaces the numbered parameters that Express took from a RegExp. */
  nameParams: (request: Request, sent: string) => void;
}

/** `end` is what may follow the path. */
function translate(path: string, end: string): Translation {
  const forms = patternsOf(path).map((form) => ({
    ...form,
    pattern: new RegExp(form.pattern.source.replace(/(\\\/)?\$$/, end), "i"),
  }));
  return {
    patterns: forms.map(({ pattern }) => pattern),
    nameParams(request, sent) {
      const form = forms.find(({ pattern }) => pattern.test(sent))!;
      const mounted = Object.entries(request.params).filter(([name]) => !/^\d+$/.test(name));
      const named = form.params(form.pattern.exec(sent)!.slice(1));
      request.params = { ...Object.fromEntries(mounted), ...named } as Request["params"];
    },
  };
}

/** `router[method](path, handler)`, for any path of ours. */
export function routeAt(router: Router, method: string, path: string | RegExp, handler: RequestHandler): void {
  const verb = method.toLowerCase() as "all";
  if (typeof path !== "string" || PLAIN.test(path)) return void router.route(path)[verb](handler);
  const { patterns, nameParams } = translate(path, "/?$");
  // Loggers and metrics read `request.route.path`.
  Object.assign(router.route(patterns), { path })[verb]((request, response, next) => {
    nameParams(request, pathOf(request));
    handler(request, response, next);
  });
}

/** `router.use(path, handler)`, for any path of ours. */
export function useAt(router: Router, path: string | RegExp, handler: RequestHandler): Router {
  if (typeof path !== "string" || PLAIN.test(path)) return router.use(path, handler);
  const { patterns, nameParams } = translate(path, "(?=/|$)");
  // Express takes the prefix off the path before it calls the handler.
  const sent = new WeakMap<Request, string>();
  return router
    .use((request, _response, next) => {
      sent.set(request, pathOf(request));
      next();
    })
    .use(patterns, (request, response, next) => {
      nameParams(request, sent.get(request)!);
      handler(request, response, next);
    });
}

/** Whether a request is a GET or HEAD of exactly this path. */
export function isRequestFor(request: Request, path: string): boolean {
  return (
    (request.method === "GET" || request.method === "HEAD") && joinPaths("", pathOf(request)) === joinPaths("", path)
  );
}
