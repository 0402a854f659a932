import type { Class } from "@di-http/core";
import { warnOfTypos, warnOfExtra, siteOf } from "@di-http/core/internal";
import type { PipelineStages } from "../pipeline/step.js";
import { defineRoute, type RouteDefinition } from "../route/definition.js";
import type { ControllerSchemaOptions, EndpointOptions, RouteSchemaOptions } from "../route/docs.js";
import { annotate, notesOf, type Annotation } from "./annotate.js";
import { describeMember } from "./collect.js";
import { registry } from "./controller.js";
import type { Layer } from "./layer.js";

/** A `TypedRouter` handler, with what an app needs in order to serve it. */
interface TypedHandler {
  readonly method: string;
  readonly pattern: RegExp;
  readonly stages: PipelineStages;
}

/** The router has a path of its own, and `typedEndpointsOf` documents the route. */
function leadingToRouter(route: RouteDefinition): RouteDefinition {
  return { ...route, needsExpress: false, hidden: true };
}

/** Makes a static field that holds a `TypedRouter` handler a route, and its class a controller. */
function adopt(holder: object, member: string | symbol, note: (layer: Layer) => void): void {
  const { method, pattern, stages } = (Reflect.get(holder, member) ?? {}) as Partial<TypedHandler>;
  if (!method || !pattern) return;
  note({ endpoints: [{ method: method.toUpperCase(), path: pattern }], stages, finish: leadingToRouter });
  registry.getTargets().add(holder as Class<object>);
}

/** Documents a route, or a static field that holds a `TypedRouter` handler, in OpenAPI's own terms. */
export function Endpoint(options: EndpointOptions = {}, ...extra: []): Annotation {
  warnOfExtra("@Endpoint", extra);
  return (target, context) => {
    const note = (layer: Layer): void => annotate(layer)(target, context);
    note({ docs: { endpoint: options } });
    const { member, isStatic } = siteOf(target, context);
    if (!isStatic || member === undefined) return;
    if (typeof context !== "object") return adopt(target as object, member, note);
    // A standard decorator runs before the field has its value.
    (context as ClassFieldDecoratorContext<object>).addInitializer(function () {
      adopt(this, member, note);
    });
  };
}

/** Documents a route and its responses with schemas. */
export function RouteSchema(options: RouteSchemaOptions, ...extra: []): Annotation {
  warnOfExtra("@RouteSchema", extra);
  warnOfTypos("@RouteSchema", options, "summary, description, responses");
  return annotate({ docs: { route: options } });
}

/** Gives a controller's operations their tag. */
export function ControllerSchema(options: ControllerSchemaOptions, ...extra: []): Annotation {
  warnOfExtra("@ControllerSchema", extra);
  warnOfTypos("@ControllerSchema", options, "title, description");
  return annotate({ docs: { controller: options } });
}

/** The `TypedRouter` handlers that a class holds in decorated static fields. Their router serves them, so their paths are in itty's syntax. */
export function typedEndpointsOf(controller: Class<object>): RouteDefinition[] {
  const chain = notesOf(controller);
  const names = new Set(chain.flat().flatMap(({ member, isStatic }) => (isStatic && member ? [member] : [])));
  return [...names].flatMap((methodName) => {
    const handler = Reflect.get(controller, methodName) as
      | (RouteDefinition["handler"] & { method?: string; path?: string })
      | undefined;
    if (typeof handler?.method !== "string" || typeof handler.path !== "string") return [];
    const { docs, hidden, meta } = describeMember(chain, methodName);
    const name = `${controller.name}.${String(methodName)}`;
    const method = handler.method.toUpperCase();
    return [
      defineRoute({
        method,
        path: handler.path,
        name,
        controller,
        methodName,
        handler,
        docs,
        hidden,
        meta,
      }),
    ];
  });
}
