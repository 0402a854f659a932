import type { Schema } from "@di-http/http";
import type { JsonSchema, Side } from "./json-schema.js";
import { patternOf, steadyDefault } from "./keywords.js";
import { FLAGGED_PATTERN, type Reading } from "./reading.js";

/** JSON Schema as a library writes it, with references as text. */
export type Written = Record<string, unknown>;

type Converters = Record<Side, (options: object) => Written>;

const ONE = new Set(["items", "additionalProperties", "propertyNames", "contains", "not", "if", "then", "else"]);
const LIST = new Set(["anyOf", "oneOf", "allOf", "prefixItems"]);
const BY_KEY = new Set(["properties", "patternProperties", "dependentSchemas"]);
const DROPPED = new Set(["$schema", "$id", "$defs", "definitions"]);

const isObject = (value: unknown): value is Written => typeof value === "object" && value !== null;

/** Asks a library for its JSON Schema, through Standard JSON Schema. */
export function write(schema: Schema, side: Side, libraryOptions?: object): Written {
  const { jsonSchema } = schema["~standard"] as { jsonSchema?: Converters };
  const once = (): Written => jsonSchema![side]({ target: "draft-2020-12", libraryOptions });
  const written = once();
  if (JSON.stringify(written).includes('"default"')) dropUnsteadyDefaults(written, once());
  return written;
}

function dropUnsteadyDefaults(first: Written, second: Written, holdsFields = false): void {
  for (const [key, value] of Object.entries(first)) {
    if (key === "default" && !holdsFields) {
      if (steadyDefault(value, second[key]) === undefined) delete first[key];
    } else if (isObject(value) && isObject(second[key]))
      dropUnsteadyDefaults(value, second[key], !holdsFields && (BY_KEY.has(key) || key === "$defs"));
  }
}

/** What a library adds to the plain reading of one level of its JSON Schema. */
export type Refine = (schema: JsonSchema, written: Written, reading: Reading) => JsonSchema;

/** Takes over a library's JSON Schema, whose references would point nowhere inside an OpenAPI document. */
export function readWritten(root: Written, outer: Reading, refine?: Refine): JsonSchema {
  const names = new Map(Object.entries((root.$defs ?? {}) as Written).map(([name, written]) => [written, name]));

  function follow(pointer: string): unknown {
    if (!pointer.startsWith("#")) return undefined;
    const steps = decodeURIComponent(pointer).split("/").slice(1);
    return steps.reduce<unknown>(
      (node, step) => (node as Written | undefined)?.[step.replaceAll("~1", "/").replaceAll("~0", "~")],
      root,
    );
  }

  function read(written: Written, reading: Reading): JsonSchema {
    const inner = (node: unknown, key?: string): unknown => (isObject(node) ? reading.inner(node, key, read) : node);
    const schema: JsonSchema = {};
    for (const [keyword, value] of Object.entries(written)) {
      if (keyword === "$ref") {
        const target = follow(value as string);
        Object.assign(schema, isObject(target) ? inner(target) : reading.gap(`the reference ${value as string}`));
      } else if (keyword === "pattern") {
        schema.pattern = patternOf({ source: value as string, flags: "" });
        if (!schema.pattern) reading.gap(FLAGGED_PATTERN);
      } else if (ONE.has(keyword)) schema[keyword] = inner(value, "*");
      else if (LIST.has(keyword)) schema[keyword] = (value as unknown[]).map((node) => inner(node));
      else if (BY_KEY.has(keyword))
        schema[keyword] = Object.fromEntries(
          Object.entries(value as Written).map(([key, node]) => [key, inner(node, key)]),
        );
      else if (!DROPPED.has(keyword)) schema[keyword] = value;
    }
    // Libraries make up lower-case or numbered names for the recursive schemas that have none.
    const name = names.get(written);
    if (name && /^\p{Lu}/u.test(name)) schema.id ??= name;
    return refine?.(schema, written, reading) ?? schema;
  }

  return outer.inner(root, undefined, read);
}

/** Any other library. */
export function readStandard(schema: Schema, reading: Reading): JsonSchema {
  const standard = schema["~standard"];
  if ("jsonSchema" in standard) return readWritten(write(schema, reading.side), reading);
  return reading.gap(`a schema from ${standard.vendor}, which gives no JSON Schema`);
}
