import { joinPaths, labelOf } from "@di-http/http/internal";
import type { Endpoint } from "../routes/endpoints.js";
import { Names, pascalCase } from "../schema/definitions.js";

/** An endpoint's own path, without the app's prefix, and with each parameter as `{name}`. */
function ownPath({ tokens, options }: Endpoint): string {
  const path = tokens.map((token) =>
    typeof token !== "string" ? `{${token.name === "0" ? "wildcard" : token.name}}` : token,
  );
  const depth = joinPaths("", options.prefix ?? "")
    .split("/")
    .filter(Boolean).length;
  const own = path
    .join("")
    .split("/")
    .slice(depth + 1)
    .join("/");
  try {
    return decodeURIComponent(own);
  } catch {
    return own;
  }
}

/** The tag of a route whose controller has no title: its module's name, or else the first word of its path. */
export function defaultTagOf(endpoint: Endpoint): string | undefined {
  if (endpoint.route.module) return endpoint.route.module;
  const segments = ownPath(endpoint).split("/");
  return segments.find(
    (segment) => /^[^{]+$/.test(segment) && segment !== endpoint.route.version && !/^(api|v\d+)$/.test(segment),
  );
}

/** `GET /todos/:id` is `getTodosById`. It depends on no other route and on no name that a minifier changes. */
function derivedId(endpoint: Endpoint): string {
  return endpoint.method + (pascalCase(ownPath(endpoint).replaceAll("{", " by ")) || "Root");
}

/** A unique id for each endpoint. Those given by `@Endpoint` go out first. */
export function operationIdsOf(endpoints: readonly Endpoint[], warn: (message: string) => void): string[] {
  const names = new Names();
  const owners = new Map<string, unknown>();
  const given = endpoints.map(({ route }) => {
    const wanted = route.docs.endpoint?.operationId;
    if (wanted === undefined) return undefined;
    const id = names.take(wanted + pascalCase(route.version ?? ""));
    // One declaration may stand for several versions, methods and forms of a path.
    if (!owners.has(wanted)) owners.set(wanted, route.docs.endpoint);
    else if (owners.get(wanted) !== route.docs.endpoint && !route.version)
      warn(`${labelOf(route)}: the operationId "${wanted}" is taken, so it is "${id}".`);
    return id;
  });
  return endpoints.map((endpoint, at) => given[at] ?? names.take(derivedId(endpoint)));
}
