import type { RouteDefinition } from "@di-http/http";
import { typedEndpointsOf } from "@di-http/http/internal";
import { isEndpoint, type Subject } from "./subject.js";

export interface RouteRow {
  readonly method: string;
  readonly path: string;
  readonly handler: string;
  /** `unknown` where it depends on an app or a router that is not in sight. */
  readonly access: "public" | "authenticated" | "roles" | "unknown";
  /** The caller needs any one of these. */
  readonly roles: readonly string[];
  /** The roles of the modules around it, where `roles` is not theirs. The caller needs one from each list too. */
  readonly outerRoles?: readonly (readonly string[])[];
  /** The names of the policies that a request must pass. Absent when there are none. */
  readonly policies?: readonly string[];
  /** The range given to `@Version`. */
  readonly version?: string;
  readonly hidden: boolean;
  /** The innermost module that holds it. */
  readonly module?: string;
}

function rowOf(route: RouteDefinition, otherwise: RouteRow["access"]): RouteRow {
  const { method, path, name, controller, roles = [], range, hidden = false, module } = route;
  const outerRoles = route.outerRoles?.filter((anyOf) => anyOf.length);
  return {
    method,
    path: String(path),
    handler: controller || name.startsWith("mount(") ? name : "(function)",
    access: roles.length ? "roles" : route.public ? "public" : otherwise,
    roles,
    outerRoles: outerRoles?.length ? outerRoles : undefined,
    policies: route.authorize?.length ? route.authorize.map((policy) => policy.name || "(function)") : undefined,
    version: range,
    hidden,
    module,
  };
}

export function routeRows({ parts, holders, isRegistry }: Subject): RouteRow[] {
  const served = parts.flatMap(({ app, routes }) => {
    const otherwise = isRegistry ? "unknown" : app.options.auth ? "authenticated" : "public";
    return routes.filter(isEndpoint).map((route) => rowOf(route, otherwise));
  });
  return [...served, ...holders.flatMap(typedEndpointsOf).map((route) => rowOf(route, "unknown"))];
}
