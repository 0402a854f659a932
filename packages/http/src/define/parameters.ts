import { warnOfExtra } from "@di-http/core/internal";
import { fieldsSchema, requireSchema, type Schema } from "@di-http/schema/internal";
import { compileInput } from "../pipeline/input.js";
import type { PipelineStages } from "../pipeline/step.js";
import { JSON_TYPE } from "../protocol/media-type.js";
import type { RouteDefinition } from "../route/definition.js";
import { annotate } from "./annotate.js";
import type { Extras, ParameterNote } from "./layer.js";

/** Parameter decorators exist only under `experimentalDecorators`. */
export type ParameterAnnotation = (prototype: object, name: string | symbol | undefined, position: number) => void;

/** Takes one named field, or the whole part when no name is given. */
interface PartDecorator {
  (name?: string, schema?: Schema): ParameterAnnotation;
  (schema: Schema): ParameterAnnotation;
}

/** The schema that a method's parameters add up to for one part of the request. */
function schemaOf(
  parameters: readonly ParameterNote[],
  part: ParameterNote["part"],
  whole?: Schema,
): Schema | undefined {
  const notes = parameters.filter((note) => note.part === part);
  const base = notes.find((note) => note.name === undefined && note.schema)?.schema ?? whole;
  const named = notes.flatMap(({ name, schema }) => (name === undefined ? [] : [[name, schema] as const]));
  return named.length ? fieldsSchema(Object.fromEntries(named), base) : base;
}

function finish(route: RouteDefinition, { parameters = [] }: Extras): RouteDefinition {
  const takesBody = parameters.some((note) => note.part === "body");
  const bodies = route.bodies ?? (takesBody ? [{ type: JSON_TYPE }] : undefined);
  const byPosition = new Map(parameters.map((note) => [note.position, note]));
  const declared = (
    Reflect.get(route.controller!.prototype as object, route.methodName!) as { length: number } | undefined
  )?.length;
  const notes = Array.from({ length: Math.max(declared ?? 0, Math.max(...byPosition.keys()) + 1) }, (_, at) =>
    byPosition.get(at),
  );

  const stages: PipelineStages = {
    ...route.stages,
    input: compileInput,
    // A parameter with no decorator gets the request.
    args: ({ request }) =>
      notes.map((note) => {
        if (!note) return request;
        const part = request[note.part] as Record<string, unknown> | undefined;
        return note.name === undefined ? part : part?.[note.name];
      }),
  };
  return {
    ...route,
    params: schemaOf(parameters, "params", route.params),
    query: schemaOf(parameters, "query", route.query),
    headers: schemaOf(parameters, "headers", route.headers),
    bodies: bodies?.map((body) => ({ ...body, schema: schemaOf(parameters, "body", body.schema) })),
    stages,
  };
}

export function parameter(part: ParameterNote["part"], name?: string, schema?: Schema): ParameterAnnotation {
  return (prototype, member, position) =>
    annotate({ parameters: [{ position, part, name, schema }], finish })(prototype, member);
}

type Arguments = [nameOrSchema?: string | Schema, schema?: Schema];

function partParameter(decorator: string, part: ParameterNote["part"], args: Arguments): ParameterAnnotation {
  const isWhole = typeof args[0] !== "string" && args[0] != null;
  const [name, schema, ...extra] = (isWhole ? [undefined, ...args] : args) as [string?, Schema?];
  warnOfExtra(decorator, extra);
  if (schema !== undefined) requireSchema(schema, "A parameter decorator");
  return parameter(part, (part === "headers" ? name?.toLowerCase() : name) ?? undefined, schema);
}

/** Passes a path parameter, or all of them, as this argument. */
export const Param: PartDecorator = (...args: Arguments) => partParameter("@Param", "params", args);
/** Passes a query value, or the whole query, as this argument. */
export const Query: PartDecorator = (...args: Arguments) => partParameter("@Query", "query", args);
/** Passes a header, or all of them, as this argument. */
export const Header: PartDecorator = (...args: Arguments) => partParameter("@Header", "headers", args);
/** Passes a field of the body, or the whole body, as this argument. */
export const Body: PartDecorator = (...args: Arguments) => partParameter("@Body", "body", args);
