import type { Class } from "@di-http/core";
import { joinPaths } from "../match/pattern.js";
import { notesOf, type Note } from "./annotate.js";
import { defineRoute, type Layer, type RouteDefinition } from "./definition.js";

type Members = Record<string | symbol, ((request: never) => unknown) | undefined>;

/** Lays `top` over `base`. Records are merged, and the lists named in `joined` add up; the rest is replaced. */
function overlay(base: Layer, top: Layer, joined: readonly (keyof Layer)[]): Layer {
  const layer: Record<string, unknown> = { ...base, ...top };
  for (const key of ["meta", "docs", "stages"] as const) layer[key] = { ...base[key], ...top[key] };
  for (const key of joined) if (base[key] && top[key]) layer[key] = [base[key], top[key]].flat();
  return layer;
}

/** What one class says about one member, or about itself. Decorators run bottom up; lists read top down. */
function layerOf(notes: readonly Note[], member: Note["member"]): Layer {
  const repeatable = ["endpoints", "use", "catchers", "bodies", "responses", "roles", "parameters"] as const;
  return notes
    .filter((note) => note.member === member)
    .reduceRight<Layer>((layer, note) => overlay(layer, note.layer, repeatable), {});
}

/** What holds for a member: its class's layers and then its own, each from the base class down. */
export function describeMember(
  chain: readonly Note[][],
  member: Note["member"],
): Layer & Pick<RouteDefinition, "catches"> {
  const layers = [undefined, member].flatMap((site) => chain.map((notes) => layerOf(notes, site)));
  const merged = layers.reduce((base, top) => {
    const layer = overlay(base, top, ["use"]);
    // The nearest word on access stands whole, and where one place says both, the stricter.
    return top.roles || top.public ? { ...layer, roles: top.roles, public: !top.roles } : layer;
  }, {});
  return { ...merged, catches: layers.map((layer) => layer.catchers ?? []).reverse() };
}

/** The nearest `@Controller` options, each inherited unless a subclass gives its own. */
export function controllerOptionsOf(controller: object): NonNullable<Note["controller"]> {
  return notesOf(controller)
    .flat()
    .reduce<NonNullable<Note["controller"]>>(
      (base, { controller: own }) => ({
        ...base,
        ...own,
        prefix: own?.prefix ?? base.prefix,
      }),
      {},
    );
}

/** The routes of a controller and of its base classes, in the order they were declared. */
export function routesOf(target: Class<object>): RouteDefinition[] {
  const chain = typeof target === "function" ? notesOf(target) : [];
  if (!chain.length) throw new TypeError(`${target?.name ?? target} is not a class with @Controller().`);
  const { prefix, standsFor: controller = target } = controllerOptionsOf(target);
  const members = new Map(chain.flat().map((note) => [note.member, note.isStatic]));

  return [...members].flatMap(([methodName, isStatic]) => {
    if (methodName === undefined) return [];
    const layer = describeMember(chain, methodName);
    const { endpoints = [], catchers: _catchers, parameters, ...shared } = layer;
    const method = ((isStatic ? controller : controller.prototype) as Members)[methodName];
    return endpoints.map((endpoint) => {
      const route = defineRoute({
        ...shared,
        method: endpoint.method,
        path: joinPaths(prefix, endpoint.path),
        name: `${controller.name}.${String(methodName)}`,
        controller,
        methodName,
        handler: isStatic ? method?.bind(controller) : undefined,
        needsExpress: !parameters && (method?.length ?? 0) > 1,
      });
      return route.stages.finish?.(route, layer) ?? route;
    });
  });
}
