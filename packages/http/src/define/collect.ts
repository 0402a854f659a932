import type { Class } from "@di-http/core";
import { warn } from "@di-http/core/internal";
import { joinPaths } from "../match/pattern.js";
import { defineRoute, type RouteDefinition } from "../route/definition.js";
import { notesOf, type Note } from "./annotate.js";
import type { Extras, Layer } from "./layer.js";

type Members = Record<string | symbol, ((request: never) => unknown) | undefined>;

type Draft = Record<string, unknown>;

const ADDING_UP = new Set(["use", "intercept", "authorize", "around", "errors"]);
const EXTRAS = new Set(["endpoints", "catchers", "parameters", "finish"]);

/**
 * What holds for a member: what is said of its class and then of itself, each from the base class down. Middleware,
 * policies, problem types and records add up. Other lists add up within one of those layers, and are replaced by the next, as all else is.
 * What is no part of a definition goes to `extras`. It fills one object in, as this is much of a cold start.
 */
export function describeMember(chain: readonly Note[][], member: Note["member"], extras: Extras = {}): RouteDefinition {
  const route = defineRoute({ method: "", path: "" }) as RouteDefinition & Draft;
  for (const place of member === undefined ? [member] : [undefined, member]) {
    for (const notes of chain) {
      const written: Draft & Layer = {};
      // Decorators run bottom up; lists read top down.
      for (let at = notes.length; at--;) {
        const { layer, member: where } = notes[at]!;
        if (where !== place) continue;
        for (const key in layer) {
          const value = (layer as Draft)[key];
          if (key === "meta" || key === "docs" || key === "stages") Object.assign(route[key], value);
          else if (ADDING_UP.has(key)) (((route as Draft)[key] ??= []) as unknown[]).push(...(value as unknown[]));
          else {
            const target = (EXTRAS.has(key) ? extras : route) as Draft;
            target[key] = written[key] = Array.isArray(written[key]) ? written[key].concat(value) : value;
          }
        }
      }
      if (written.catchers) (route.catches as unknown[]).unshift(written.catchers);
      // The nearest word on access stands whole, and where one place says both, the stricter.
      if (written.roles || written.public) Object.assign(route, { roles: written.roles, public: !written.roles });
    }
  }
  return route;
}

/** What the decorators of a class and of one of its methods say, though the method may be no route. */
export function definitionOf(target: object, member: string): RouteDefinition {
  return describeMember(notesOf(target), member);
}

/** The nearest `@Controller` options, each inherited unless a subclass gives its own. */
export function controllerOptionsOf(controller: object): NonNullable<Note["controller"]> {
  let options: NonNullable<Note["controller"]> = {};
  for (const notes of notesOf(controller)) {
    for (const { controller: own } of notes)
      if (own) options = { ...options, ...own, prefix: own.prefix ?? options.prefix };
  }
  return options;
}

/** The routes of a controller and of its base classes, in the order they were declared. */
export function routesOf(target: Class<object>): RouteDefinition[] {
  const chain = typeof target === "function" ? notesOf(target) : [];
  if (!chain.length) throw new TypeError(`${target?.name ?? typeof target} is not a class with @Controller().`);
  const { prefix, standsFor: controller = target } = controllerOptionsOf(target);
  const members = new Map<Note["member"], boolean>();
  for (const notes of chain) for (const note of notes) members.set(note.member, note.isStatic);
  members.delete(undefined);

  const routes: RouteDefinition[] = [];
  members.forEach((isStatic, methodName) => {
    const extras: Extras = {};
    const described = describeMember(chain, methodName, extras);
    const method = ((isStatic ? controller : controller.prototype) as Members)[methodName!];
    // A decorator that is called by hand is given a name, which may be misspelt.
    if (!method && !isStatic && !extras.endpoints && !described.docs.endpoint)
      warn(`${controller.name}.${String(methodName)} has a decorator, but is no method and no route.`);
    extras.endpoints?.forEach((endpoint, at) => {
      const route = Object.assign(at ? { ...described } : described, {
        method: endpoint.method,
        path: joinPaths(prefix, endpoint.path),
        name: `${controller.name}.${String(methodName)}`,
        controller,
        methodName,
        handler: isStatic ? method?.bind(controller) : undefined,
        needsExpress: !extras.parameters && (method?.length ?? 0) > 1,
      });
      routes.push(extras.finish?.(route, extras) ?? route);
    });
  });
  return routes;
}
