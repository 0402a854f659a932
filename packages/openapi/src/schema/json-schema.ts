import type { Side } from "@di-http/schema/internal";

/** The value may be `undefined`: a field that is left out, or no body at all. */
export const ABSENT: unique symbol = Symbol("absent");
/** Text that the server converts to or from a value of this kind, so the kind's own checks say nothing about it. */
export const STANDS_FOR: unique symbol = Symbol("stands for");
/** The sentence that ends the description of trimmed text, and must outlast a wrapper's own description. */
export const TRIMMED_LENGTH: unique symbol = Symbol("trimmed length");

/** A JSON Schema under construction. Its symbols are notes that never reach the document. */
export interface JsonSchema {
  [keyword: string]: unknown;
  [ABSENT]?: boolean;
  [STANDS_FOR]?: "date" | "bigint" | "binary";
  [TRIMMED_LENGTH]?: string;
  /** Makes the schema a component of this name. */
  id?: string;
  $ref?: Definition;
  type?: string | string[];
  properties?: Record<string, JsonSchema>;
  required?: string[];
  additionalProperties?: JsonSchema | boolean;
  anyOf?: JsonSchema[];
  oneOf?: JsonSchema[];
  allOf?: JsonSchema[];
}

/** A schema that belongs under `components`. References hold it directly until every name is settled. */
export class Definition {
  body: JsonSchema = {};
  /** The name that its author gave it. */
  name: string | undefined;
  /** The name for a recursive schema that has none. */
  readonly fallbackName: string;
  readonly side: Side;
  /** What a reference to it is written as. */
  pointer = "";

  constructor(side: Side, fallbackName: string) {
    this.side = side;
    this.fallbackName = fallbackName;
  }

  toJSON(): string {
    return this.pointer;
  }
}

export const NEVER: JsonSchema = { not: {} };
export const UNDEFINED: JsonSchema = { ...NEVER, [ABSENT]: true };
export const ANYTHING: JsonSchema = { [ABSENT]: true };
export const DATE: JsonSchema = { type: "string", format: "date-time", [STANDS_FOR]: "date" };
export const BINARY: JsonSchema = { type: "string", format: "binary", [STANDS_FOR]: "binary" };

export const isNever = (schema: JsonSchema): boolean => schema.not === NEVER.not;

export function bigint(side: Side): JsonSchema {
  return { type: side === "input" ? ["string", "integer"] : "string", pattern: "^-?\\d+$", [STANDS_FOR]: "bigint" };
}

export function literals(given: readonly unknown[], side: Side): JsonSchema {
  const values = given.flatMap((value): unknown[] => {
    if (typeof value !== "bigint") return value === undefined ? [] : [value];
    return side === "input" && Number.isSafeInteger(Number(value)) ? [`${value}`, Number(value)] : [`${value}`];
  });
  if (!values.length) return given.length ? UNDEFINED : NEVER;
  if (values.length === 1 && values[0] === null) return { type: "null", [ABSENT]: given.includes(undefined) };
  const types = [...new Set(values.map((value) => (value === null ? "null" : typeof value)))];
  return {
    type: types.length === 1 ? types[0] : undefined,
    ...(values.length === 1 ? { const: values[0] } : { enum: values }),
    [ABSENT]: given.includes(undefined),
  };
}

export function union(options: readonly JsonSchema[], keyword: "anyOf" | "oneOf" = "anyOf"): JsonSchema {
  const possible = options.filter((option) => !isNever(option));
  const schema = possible.length > 1 ? { [keyword]: possible } : (possible[0] ?? NEVER);
  return { ...schema, [ABSENT]: options.some((option) => option[ABSENT]) };
}

/** Without repeats. References are not written out yet, so a schema that holds one equals only itself. */
export function distinct(schemas: readonly JsonSchema[]): JsonSchema[] {
  const keyOf = (schema: JsonSchema): unknown => {
    const text = JSON.stringify(schema);
    return schema.$ref ?? (text.includes('"$ref"') ? (schema.properties ?? schema) : text);
  };
  return [...new Map(schemas.map((schema) => [keyOf(schema), schema])).values()];
}

export function intersection(parts: JsonSchema[]): JsonSchema {
  return { ...(parts.length && { allOf: parts }), [ABSENT]: parts.every((part) => part[ABSENT]) };
}

export const optional = (schema: JsonSchema, isOptional = true): JsonSchema => ({ ...schema, [ABSENT]: isOptional });
export const nullable = (schema: JsonSchema): JsonSchema => union([schema, { type: "null" }]);

/** `rest` describes the keys that are not named; `false` forbids them. */
export function object(fields: readonly (readonly [string, JsonSchema])[], rest?: JsonSchema | false): JsonSchema {
  const required = fields.flatMap(([key, field]) => (field[ABSENT] ? [] : key));
  return {
    type: "object",
    properties: Object.fromEntries(fields),
    required: required.length ? required : undefined,
    additionalProperties: rest && isNever(rest) ? false : rest,
  };
}

export function record(key: JsonSchema, value: JsonSchema | false | undefined): JsonSchema {
  // A key is text on the wire whatever its schema makes of it.
  const isNarrowed = resolved(key).type === "string" && Object.keys(resolved(key)).length > 1;
  return { type: "object", propertyNames: isNarrowed ? key : undefined, additionalProperties: value };
}

/** JSON writes `null` for an array's undefined item. */
const item = (schema: JsonSchema, side: Side): JsonSchema =>
  side === "output" && schema[ABSENT] && Object.keys(schema).length ? nullable(schema) : schema;

/** `items` are a tuple's. `rest` describes those that follow; `false` forbids them. */
export function array(items: JsonSchema[], rest: JsonSchema | false | undefined, side: Side): JsonSchema {
  return {
    type: "array",
    prefixItems: items.length ? items.map((schema) => item(schema, side)) : undefined,
    items: rest && item(rest, side),
    minItems: items.findLastIndex((schema) => !schema[ABSENT]) + 1 || undefined,
  };
}

/** The schema that a chain of references ends in, under the keywords that stand beside them. */
export function resolved(schema: JsonSchema): JsonSchema {
  const seen = new Set<Definition>();
  while (schema.$ref && !seen.has(schema.$ref)) {
    const { $ref, ...beside } = schema;
    seen.add($ref);
    schema = { ...$ref.body, ...beside };
  }
  return schema;
}
