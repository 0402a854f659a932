// A tool's arguments as one JSON Schema, put together from its route's operation in OpenAPI.
import type { RouteDefinition } from "@di-http/http";
import { generateOpenAPI, type OpenAPIDocument, type OpenAPIOperation } from "@di-http/openapi";

type JsonSchema = Record<string, unknown>;
type Parameter = NonNullable<OpenAPIOperation["parameters"]>[number];

export type InputSchema = {
  type: "object";
  properties: Record<string, JsonSchema>;
  required: string[];
  additionalProperties: false;
  $defs?: Record<string, JsonSchema>;
};

const COMPONENTS = "#/components/schemas/";

function objectOf(parameters: readonly Parameter[]): JsonSchema & { required: string[] } {
  // OpenAPI has no word for a query's other keys, so the document lists them as one parameter.
  const others = parameters.find(({ name }) => name === "*");
  const named = parameters.filter((parameter) => parameter !== others);
  return {
    type: "object",
    properties: Object.fromEntries(named.map(({ name, description, schema }) => [name, { description, ...schema }])),
    required: named.filter(({ required }) => required).map(({ name }) => name),
    additionalProperties: others?.schema?.additionalProperties,
  };
}

/** A path with optional parts is one operation for each form, and a parameter is required only if every form has it. */
function pathParametersOf(operations: readonly OpenAPIOperation[]): Parameter[] {
  const all = operations.flatMap(({ parameters = [] }) => parameters.filter((parameter) => parameter.in === "path"));
  return [...new Map(all.map((parameter) => [parameter.name, parameter])).values()].map((parameter) => ({
    ...parameter,
    required: all.filter(({ name }) => name === parameter.name).length === operations.length,
  }));
}

/** A copy that stands alone: the components that it reaches, recursive ones too, are its `$defs`. */
function withDefinitions(schema: InputSchema, components: Record<string, JsonSchema>): InputSchema {
  const reached = new Set<string>();
  const relink = (_: string, value: unknown): unknown => {
    if (typeof value !== "string" || !value.startsWith(COMPONENTS)) return value;
    const pointer = value.slice(COMPONENTS.length);
    const name = pointer.split("/")[0]!;
    // Only the app's own document has the schemas that `@Endpoint` may refer to.
    if (!Object.hasOwn(components, name)) return undefined;
    reached.add(name);
    return `#/$defs/${pointer}`;
  };
  const copyOf = <T>(value: T): T => JSON.parse(JSON.stringify(value, relink)) as T;
  const copy = copyOf(schema);
  // The set grows during the loop.
  for (const name of reached) (copy.$defs ??= {})[name] = copyOf(components[name]!);
  return copy;
}

/** The document of one route, though it may be hidden from its app's. */
export function documentOf(route: RouteDefinition, onWarning: (message: string) => void): OpenAPIDocument {
  return generateOpenAPI({ onWarning }, [{ ...route, hidden: false, range: undefined }]);
}

/** `bodyType` is the media type in which the tool sends its body, if the route declares any. */
export function inputSchemaOf(
  route: RouteDefinition,
  bodyType: string | undefined,
  onWarning: (message: string) => void,
): InputSchema {
  // A gap in the description of its output is no concern of a tool's.
  const { paths, components } = documentOf({ ...route, responses: undefined, errors: undefined }, onWarning);
  const operations = Object.values(paths).flatMap((path) => Object.values(path));
  if (!operations.length) throw new Error("A tool needs a method and a path that OpenAPI can describe.");
  const { parameters = [], requestBody } = operations[0]!;

  const schema: InputSchema = { type: "object", properties: {}, required: [], additionalProperties: false };
  const add = (part: string, partSchema: JsonSchema, isRequired: boolean | undefined): void => {
    schema.properties[part] = partSchema;
    if (isRequired) schema.required.push(part);
  };
  const parts = { params: pathParametersOf(operations), query: parameters.filter((each) => each.in === "query") };
  for (const [part, fields] of Object.entries(parts)) {
    const object = objectOf(fields);
    if (fields.length) add(part, object, object.required.length > 0);
  }
  const body = requestBody?.content[bodyType ?? "application/json"];
  if (body) add("body", body.schema ?? {}, requestBody.required);
  return withDefinitions(schema, components.schemas);
}
