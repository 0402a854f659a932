import { getGlobalDefs, toJsonSchema } from "@valibot/to-json-schema";
import * as json from "./json-schema.js";
import { STANDS_FOR, type JsonSchema } from "./json-schema.js";
import { annotationsOf, asJson, patternOf, steadyDefault, withDefault } from "./keywords.js";
import { FLAGGED_PATTERN, TRANSFORM, type Reading } from "./reading.js";

/** A schema or an action. Which of these fields it has depends on its type. */
interface Node extends Record<"wrapped" | "item" | "rest" | "key" | "value", Node> {
  kind: "schema" | "validation" | "transformation" | "metadata";
  type: string;
  pipe?: Node[];
  entries: Record<string, Node>;
  items: Node[];
  options: Node[];
  getter: () => Node;
  metadata?: Record<string, unknown>;
  [field: string]: unknown;
}

/** Transformations that change only the TypeScript type, and those that change a value but keep its type. */
const KEEPS_VALUE = /^(brand|flavor|readonly|guard)$/;
const KEEPS_TYPE = /^(trim.*|normalize|to_(lower|upper)_case|to_m(in|ax)_value|(filter|sort)_items)$/;
/** The converter gives these an RFC 3339 format, whose seconds and offset they do not have. */
const LOCAL_TIME = /^iso_(date_)?time(_second)?$/;
const RESULTS: Record<string, string | undefined> = {
  to_number: "number",
  to_string: "string",
  to_boolean: "boolean",
  to_bigint: "bigint",
  to_date: "date",
  parse_boolean: "boolean",
  stringify_json: "string",
};

const flatten = (node: Node): Node[] => node.pipe?.flatMap(flatten) ?? [node];
const changesValue = ({ kind, type }: Node): boolean => kind === "transformation" && !KEEPS_VALUE.test(type);
const changesType = (step: Node): boolean =>
  step.kind === "schema" || (changesValue(step) && !KEEPS_TYPE.test(step.type));

export function readValibot(node: Node, reading: Reading): JsonSchema {
  const id = Object.entries(getGlobalDefs() ?? {}).find(([, schema]) => schema === (node as object))?.[0];
  const schema = node.pipe ? readPipe(node.pipe, reading) : readSchema(node, reading);
  const lenient = "fallback" in node && reading.side === "input" ? json.optional(schema) : schema;
  return id === undefined ? lenient : { ...lenient, id };
}

function readPipe([first, ...rest]: Node[], reading: Reading): JsonSchema {
  const steps = rest.flatMap(flatten);
  const metadata = rest
    .filter(({ kind }) => kind === "metadata")
    .map((action) => annotationsOf(action.metadata ?? { [action.type]: action[action.type] }));
  const schema = reading.side === "input" ? inputOf(first!, steps, reading) : outputOf(first!, steps, reading);
  return Object.assign({}, schema, ...metadata) as JsonSchema;
}

/** The first schema, with the checks that come before its value is turned into another. */
function inputOf(first: Node, steps: Node[], reading: Reading): JsonSchema {
  const end = flatten(first).slice(1).some(changesType) ? 0 : steps.findIndex(changesType);
  return withChecks(reading.inner(first), end < 0 ? steps : steps.slice(0, end), reading);
}

/** The last step that decides the type, with the checks that no later change can undo. */
function outputOf(first: Node, steps: Node[], reading: Reading): JsonSchema {
  const [typed, changed] = [steps.findLastIndex(changesType), steps.findLastIndex(changesValue)];
  const last = steps[typed] ?? first;
  const result = RESULTS[last.type];
  const schema =
    last.kind === "schema"
      ? reading.inner(last)
      : result
        ? readSchema({ type: result } as Node, reading)
        : reading.gap(TRANSFORM);
  const { type, items, [STANDS_FOR]: kind } = json.resolved(schema);
  const base = changed > typed && !kind ? { type, items } : schema;
  return withChecks(base, steps.slice(Math.max(typed, changed) + 1), reading);
}

/** valibot's own converter knows the keyword for each check. One that has none, such as a custom check, is left out. */
function withChecks(schema: JsonSchema, steps: Node[], reading: Reading): JsonSchema {
  const { type, [STANDS_FOR]: kind } = json.resolved(schema);
  if (kind) {
    const [only, ...others] = (steps.find((step) => step.type === "mime_type")?.requirement ?? []) as string[];
    return only && !others.length ? { ...schema, contentMediaType: only } : schema;
  }
  const checks = steps.flatMap((step): object[] => {
    if (step.kind !== "validation") return [];
    if (step.type !== "regex" && !LOCAL_TIME.test(step.type)) return [step];
    const source = patternOf(step.requirement as RegExp);
    if (source === undefined) reading.gap(FLAGGED_PATTERN);
    return source === undefined ? [] : [{ kind: step.kind, type: "regex", requirement: { source } }];
  });
  if (!checks.length || !type) return schema;
  const checked = toJsonSchema({ pipe: [{ kind: "schema", type: "any" }, ...checks] } as never, {
    errorMode: "ignore",
    definitions: {},
    overrideSchema: () => ({ ...schema, type }) as never,
  }) as JsonSchema;
  delete checked.$schema;
  return checked.pattern
    ? { ...checked, pattern: patternOf({ source: checked.pattern as string, flags: "" }) }
    : checked;
}

/** What stands in for `undefined`. A function is not called unless a request's schema needs its result. */
function withDefaultOf(node: Node, schema: JsonSchema, reading: Reading): JsonSchema {
  const given = node.default;
  if (given === undefined) return json.optional(schema);
  return withDefault(schema, reading.side, () =>
    typeof given === "function" ? steadyDefault(given(), given()) : asJson(given),
  );
}

function readObject(node: Node, rest: JsonSchema | false | undefined, reading: Reading): JsonSchema {
  const fields = Object.entries(node.entries).map(([key, field]) => {
    const schema = reading.inner(field, key);
    // valibot wants a key to be there even if its value may be undefined.
    const mayBeMissing = /^(optional|exact_optional|nullish)$/.test(field.type) || "fallback" in field;
    return [key, reading.side === "input" ? json.optional(schema, mayBeMissing) : schema] as const;
  });
  return json.object(fields, rest);
}

function readSchema(node: Node, reading: Reading): JsonSchema {
  const { side } = reading;
  const each = (nodes: Node[]): JsonSchema[] => nodes.map((inner) => reading.inner(inner));
  const rest = (): JsonSchema | false | undefined =>
    node.type.startsWith("strict_") ? false : node.rest && reading.inner(node.rest, "*");

  switch (node.type) {
    case "string":
    case "number":
    case "boolean":
    case "null":
      return { type: node.type };
    case "bigint":
      return json.bigint(side);
    case "date":
      return json.DATE;
    case "file":
    case "blob":
      return json.BINARY;
    case "instance":
      return json.instanceOf(node.class) ?? reading.gap("an instance of a class");
    case "any":
    case "unknown":
      return json.ANYTHING;
    case "undefined":
    case "void":
      return json.UNDEFINED;
    case "never":
      return json.NEVER;
    case "literal":
      return json.literals([node.literal], side);
    case "picklist":
    case "enum":
      return json.literals(node.options, side);
    case "optional":
    case "exact_optional":
    case "undefinedable":
      return withDefaultOf(node, reading.inner(node.wrapped), reading);
    case "nullable":
    case "nullish": {
      const inner = reading.inner(node.wrapped);
      const isReplaced = side === "output" && node.default != null && typeof node.default !== "function";
      const schema = isReplaced ? inner : json.nullable(inner);
      return node.type === "nullish" ? withDefaultOf(node, schema, reading) : schema;
    }
    case "non_optional":
    case "non_nullable":
    case "non_nullish": {
      const inner = reading.inner(node.wrapped);
      const options = node.type === "non_optional" ? undefined : inner.anyOf?.filter(({ type }) => type !== "null");
      const isOptional = node.type === "non_nullable" && !!inner[json.ABSENT];
      return json.optional(options ? json.union(options) : inner, isOptional);
    }
    case "object":
    case "loose_object":
    case "strict_object":
    case "object_with_rest":
      return readObject(node, rest(), reading);
    case "record":
      return json.record(reading.inner(node.key), reading.inner(node.value, "*"));
    case "array":
      return json.array(reading.inner(node.item, "*"), side);
    case "tuple":
    case "loose_tuple":
    case "strict_tuple":
    case "tuple_with_rest":
      return json.tuple(
        node.items.map((item, at) => reading.inner(item, at)),
        node.type === "tuple" && side === "output" ? false : rest(),
        side,
      );
    case "union":
    case "variant":
      return json.union(each(node.options));
    case "intersect":
      return json.intersection(each(node.options));
    case "lazy":
      return reading.lazy(node.getter);
    default:
      return reading.gap(`a ${node.type} schema`);
  }
}
