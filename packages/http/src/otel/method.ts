import type { RouteDefinition } from "../route/definition.js";

const METHODS = new Set(["GET", "HEAD", "POST", "PUT", "PATCH", "DELETE", "OPTIONS", "QUERY", "TRACE", "CONNECT"]);

/** `http.request.method`, which must not take a value for each word that a client makes up. */
export function methodOf(method: string, route: RouteDefinition | undefined): string {
  return METHODS.has(method) || method === route?.method ? method : "_OTHER";
}
