import { isHole, joinPaths, paramsOf, parsePath, patternOf } from "@di-http/http/internal";
import type { Request, RequestHandler } from "express";
import { pathOf } from "../exchange.js";

/** Literals and whole-segment parameters, which Express 4 and 5 read alike. */
const PLAIN = /^(\/([\w.~-]*|:[a-z_]\w*))+$/i;

/**
 * A path as an Express router takes it, with any handler that must run first. The two versions agree on no other
 * syntax, so for the rest Express is given RegExps that match by its rules, and the parameters are named here.
 */
export function expressPathOf(
  path: string | RegExp,
  isPrefix: boolean,
): [path: string | RegExp | RegExp[], ...first: RequestHandler[]] {
  if (typeof path !== "string" || PLAIN.test(path)) return [path];
  const forms = parsePath(path).map((tokens) => ({
    holes: tokens.filter(isHole),
    pattern: new RegExp(patternOf(tokens).source.replace(/(\\\/)?\$$/, isPrefix ? "(?=/|$)" : "/?$"), "i"),
  }));

  const nameParams: RequestHandler = (request, _response, next) => {
    const sent = isPrefix ? request.baseUrl : pathOf(request);
    const mounted = Object.entries(request.params).filter(([name]) => !/^\d+$/.test(name));
    for (const { holes, pattern } of forms) {
      // A prefix is matched at the end of `baseUrl`, which begins with wherever the router is mounted.
      const match = (isPrefix ? new RegExp(`${pattern.source.slice(1)}$`, "i") : pattern).exec(sent);
      if (!match) continue;
      request.params = { ...Object.fromEntries(mounted), ...paramsOf(holes, match.slice(1)) } as Request["params"];
      break;
    }
    next();
  };
  return [forms.map(({ pattern }) => pattern), nameParams];
}

/** Whether a request is a GET or HEAD of exactly this path. */
export function isRequestFor(request: Request, path: string): boolean {
  return (
    (request.method === "GET" || request.method === "HEAD") && joinPaths("", pathOf(request)) === joinPaths("", path)
  );
}
