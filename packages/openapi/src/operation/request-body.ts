import type { BodyDefinition } from "@di-http/http";
import { isJson } from "@di-http/http/internal";
import { FORM, JSON_TYPE, MULTIPART } from "./media-types.js";
import type { Endpoint } from "../routes/endpoints.js";
import { ABSENT, resolved, type JsonSchema } from "../schema/json-schema.js";
import { opaque, type Content } from "./content.js";
import type { Context } from "./context.js";
import { DEEP_OBJECT, needsBrackets } from "./deep-object.js";
import { fieldsOf } from "./parameters.js";

/** The bodies that an endpoint takes. A `TypedRouter` knows their media type but not their shape. */
export function bodiesOf({ route, method, isTyped }: Endpoint): readonly BodyDefinition[] {
  if (!isTyped) return route.bodies ?? [];
  const type = (route.handler as { multipart?: boolean }).multipart ? MULTIPART : JSON_TYPE;
  return ["post", "put", "patch"].includes(method) ? [{ type }] : [];
}

/** The media type of each part that must have one. */
function encodingOf(schema: JsonSchema): object | undefined {
  const typed = Object.entries(resolved(schema).properties ?? {}).flatMap(([name, field]) => {
    const { contentMediaType: contentType } = resolved((resolved(field).items ?? field) as JsonSchema);
    return contentType ? [[name, { contentType }] as const] : [];
  });
  return typed.length ? Object.fromEntries(typed) : undefined;
}

/** The fields of a form that are sent with brackets. */
function stylesOf(schema: JsonSchema): object | undefined {
  const deep = [...fieldsOf(schema)].filter(([, field]) => needsBrackets(field.schema));
  return deep.length ? Object.fromEntries(deep.map(([name]) => [name, DEEP_OBJECT])) : undefined;
}

export function requestBodyOf(
  endpoint: Endpoint,
  context: Context,
): { required: boolean; content: Content } | undefined {
  const bodies = bodiesOf(endpoint).map(({ type, schema, openStream }): { type: string; schema: JsonSchema } => {
    if (schema) return { type, schema: context.describe(schema, "input", "body") };
    if (openStream) return { type, schema: type === MULTIPART || type === FORM ? { type: "object" } : {} };
    return { type, schema: { [ABSENT]: !endpoint.isTyped } };
  });
  if (!bodies.length) return undefined;
  const content = bodies.map(({ type, schema }): [string, Content[string]] => {
    if (type === MULTIPART) return [type, { schema, encoding: encodingOf(schema) }];
    if (type === FORM) return [type, { schema, encoding: stylesOf(schema) }];
    return [type, { schema: isJson(type) ? schema : opaque(type, schema) }];
  });
  // A request with no body is checked against the first schema.
  return { required: !bodies[0]!.schema[ABSENT], content: Object.fromEntries(content) };
}
