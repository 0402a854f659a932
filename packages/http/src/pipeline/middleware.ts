import type { Class, Key } from "@di-http/core";
import { isClass } from "@di-http/core/internal";
import { joinPaths } from "../match/pattern.js";
import { isUnder } from "../match/prefix.js";
import type { HttpRequest } from "../request/http-request.js";
import type { ResponseEntity } from "../response/entity.js";
import { isStream, toEntity } from "../response/result.js";
import { release } from "../response/stream.js";
import { callable } from "./callable.js";
import type { Step } from "./compile.js";
import type { Exchange } from "./exchange.js";

/** Runs the rest of the pipeline, once. It does not reject: an error has already been turned into its answer. */
export type Next = () => Promise<ResponseEntity>;

/** Returns a result as a handler would. Returning nothing after calling `next` keeps that answer. */
export type MiddlewareFunction = (request: HttpRequest, next: Next) => unknown;

export type Middleware = MiddlewareFunction | Class<{ handle(request: HttpRequest, next: Next): unknown }>;

/** App middleware that runs for some requests only. */
export interface ConditionalMiddleware {
  /** A prefix of whole segments, with or without the app's prefix and version; or a RegExp for the whole path. */
  path?: string | RegExp;
  use: Middleware | readonly Middleware[];
  enabled?: boolean | ((request: HttpRequest) => boolean);
}

export type AppMiddleware = Middleware | ConditionalMiddleware;

/** Middleware marked `preflight`, as `cors()` is, also sees the preflight requests for its routes. */
export function takesPreflight(entry: AppMiddleware): boolean {
  return typeof entry === "function" ? "preflight" in entry : [entry.use].flat().some(takesPreflight);
}

/** A guard must see every spelling that could reach its routes, so case, escapes and doubled slashes are all ignored. */
function normalize(path: string): string {
  return joinPaths("", path.replace(/(%[\da-f]{2})+/gi, unescape)).toLowerCase();
}

function conditionOf({ path, enabled }: ConditionalMiddleware): (exchange: Exchange) => boolean {
  if (typeof path === "string" && /[:{]|\*./.test(path)) {
    throw new Error(`The middleware path "${path}" is a pattern. Give a plain prefix or a RegExp.`);
  }
  const prefix = normalize(encodeURI(typeof path === "string" ? path.replace(/\*$/, "") : ""));
  return ({ app, path: sent, request, route }) => {
    const bases = ["", app.options.prefix, joinPaths(app.options.prefix, route?.version ?? "")];
    const applies =
      typeof path === "object"
        ? sent.search(path) >= 0
        : bases.some((base) => isUnder(normalize(sent), normalize(joinPaths(base, prefix))));
    return applies && (typeof enabled !== "function" || enabled(request));
  };
}

function around(middleware: Middleware, inner: Step, roots: Set<Key<unknown>>): Step {
  if (middleware?.length > 2 && !isClass(middleware))
    throw new TypeError("Middleware is (request, next). Mount Express's on the Express app.");
  const call = callable(middleware, "handle", roots);
  return async (exchange) => {
    let answer: Promise<ResponseEntity> | undefined;
    let running = false;
    const run = async (): Promise<ResponseEntity> => {
      running = true;
      const entity = toEntity(await inner(exchange));
      running = false;
      // The middleware may drop this answer, and with it an open file or cursor.
      const body = entity.getBody();
      if (isStream(body)) exchange.onEnd(() => release(body));
      return entity;
    };
    try {
      const result = await call(exchange, exchange.request, () => (answer ??= run()));
      return result === undefined ? await answer : result;
    } finally {
      // It did not wait, as a timeout does not. The handler still needs its scope.
      if (running) exchange.waitUntil(answer!);
    }
  };
}

/** Wraps `inner` in middleware, the first outermost. `guard` turns what a step throws into an answer for the one around it. */
export function chain(
  entries: readonly AppMiddleware[],
  inner: Step,
  guard: (step: Step) => Step,
  roots: Set<Key<unknown>>,
): Step {
  return entries.reduceRight<Step>((rest, entry) => {
    if (typeof entry !== "object") return guard(around(entry, rest, roots));
    if (entry.enabled === false) return rest;
    const applies = conditionOf(entry);
    const wrapped = chain([entry.use].flat(), rest, guard, roots);
    return guard((exchange) => (applies(exchange) ? wrapped : rest)(exchange));
  }, inner);
}
