import { warnOfTypos } from "@di-http/core/internal";
import { joinPaths } from "../match/pattern.js";
import { exchangeOf } from "../pipeline/exchange.js";
import type { HttpRequest } from "../request/http-request.js";
import { ResponseEntity } from "../response/entity.js";
import { defineRoute, type RouteDefinition } from "../route/definition.js";
import { HealthRegistrar, type HealthCheck } from "./registrar.js";

export interface HealthOptions {
  /** Run for readiness, beside those in `HealthRegistrar`. */
  checks?: readonly HealthCheck[];
  /** `/livez` by default. */
  livePath?: string;
  /** `/readyz` by default. */
  readyPath?: string;
  /** For all checks together, in milliseconds. 5,000 by default. */
  timeout?: number;
}

/** Marks the handler of a probe, which `shedLoad()` never refuses. */
const PROBE = Symbol.for("di-http.probe");

export const healthAnswer = (up: boolean): ResponseEntity =>
  // Bytes, so that a probe reads the same answer whatever the app's serializer.
  new ResponseEntity(
    new TextEncoder().encode(`{"up":${up}}`),
    { "Content-Type": "application/json; charset=utf-8", "Cache-Control": "no-store" },
    up ? 200 : 503,
  );

export async function readiness(
  request: HttpRequest,
  { checks = [], timeout = 5000 }: HealthOptions = {},
  isDown = (result: unknown): boolean => result === false,
): Promise<ResponseEntity> {
  const exchange = exchangeOf(request);
  let timer: ReturnType<typeof setTimeout> | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`A health check took longer than ${timeout} ms.`)), timeout);
  });
  try {
    const all = [...checks, ...(await exchange.resolve(HealthRegistrar)).checks];
    const results = await Promise.race([Promise.all(all.map(async (check) => check(request))), late]);
    return healthAnswer(!results.some(isDown));
  } catch (error) {
    exchange.report(error);
    return healthAnswer(false);
  } finally {
    clearTimeout(timer);
  }
}

/** Liveness and readiness routes for an app's `routes`. They answer `{ up }` with 200 or 503, and need no credentials. */
export function health(options: HealthOptions = {}): RouteDefinition[] {
  warnOfTypos("health", options, "checks, livePath, readyPath, timeout");
  const probe = (path: string, handler: (request: HttpRequest) => unknown): RouteDefinition =>
    defineRoute({
      method: "GET",
      path: joinPaths("", path),
      handler: Object.assign(handler, { [PROBE]: true }),
      public: true,
      hidden: true,
      deps: [HealthRegistrar],
    });
  return [
    probe(options.livePath ?? "/livez", () => healthAnswer(true)),
    probe(options.readyPath ?? "/readyz", (request) => readiness(request, options)),
  ];
}
