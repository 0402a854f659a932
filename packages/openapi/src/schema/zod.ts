// zod's own converter would make zod a dependency, is missing from the schemas of zod/mini and zod 3, and cannot be
// loaded synchronously. So their definitions are read here.
import * as json from "./json-schema.js";
import type { JsonSchema } from "./json-schema.js";
import { annotationsOf, steadyDefault, withDefault } from "./keywords.js";
import { TRANSFORM, type Reading } from "./reading.js";
import { withChecks, type Check } from "./zod-checks.js";
import { fromZod3, type Zod3Node } from "./zod3.js";

type Inner = "innerType" | "element" | "in" | "out" | "left" | "right" | "keyType" | "valueType";

/** A zod 4 definition. Which of these fields it has depends on its type. */
export interface Def extends Record<Inner, Node> {
  type: string;
  checks?: { _zod: { def: Check } }[];
  shape: Record<string, Node>;
  catchall?: Node;
  items: Node[];
  rest?: Node | null;
  options: Node[];
  getter: () => Node;
  [field: string]: unknown;
}

interface Node {
  _zod?: {
    def: Def;
    /** The schema that this one is a changed copy of. */
    parent?: Node;
    /** Whether an object's input may lack this field. */
    optin?: string;
    values?: Set<unknown>;
    pattern?: RegExp;
    bag?: { Class?: unknown };
  };
  meta?: () => Metadata;
}

type Metadata = Record<string, unknown> | undefined;

function metadataOf(node: Node): Metadata {
  const shared = globalThis as { __zod_globalRegistry?: { get(node: Node): Metadata } };
  return node.meta?.() ?? shared.__zod_globalRegistry?.get(node);
}

/** zod 4, zod/mini and zod 3. */
export function readZod(node: Node, reading: Reading): JsonSchema {
  if (!node._zod) {
    const { def, checks, description } = fromZod3(node as Zod3Node, reading.side);
    return { ...withChecks(readDef(def, node, reading), checks, reading), ...annotationsOf({ description }) };
  }
  const { def, parent } = node._zod;
  const metadata = metadataOf(node) ?? {};
  // `Todo.describe("...")` is still a Todo.
  if (parent?._zod?.def === def) {
    const inherited = metadataOf(parent) ?? {};
    const own = Object.entries(metadata).filter(([key, value]) => inherited[key] !== value);
    return { ...reading.inner(parent), ...annotationsOf(Object.fromEntries(own)) };
  }
  // A format such as `z.email()` is its own first check.
  const checks = [def as Check, ...(def.checks ?? []).map((check) => check._zod.def)];
  return { ...withChecks(readDef(def, node, reading), checks, reading), ...annotationsOf(metadata) };
}

function readObject({ shape, catchall }: Def, reading: Reading): JsonSchema {
  const fields = Object.entries(shape).map(([key, field]) => {
    const schema = reading.inner(field, key);
    const isAsked = reading.side === "input" && field._zod && !field._zod.optin;
    return [key, isAsked ? json.optional(schema, false) : schema] as const;
  });
  return json.object(fields, catchall && reading.inner(catchall, "*"));
}

function readRecord({ keyType, valueType, partial, mode }: Def, reading: Reading): JsonSchema {
  if (mode === "loose") return { type: "object" };
  const value = reading.inner(valueType, "*");
  const keys = partial ? undefined : keyType._zod?.values;
  if (!keys) return json.record(reading.inner(keyType), value);
  // Over an enum, a record has every key.
  return json.object(
    Array.from(keys, (key) => [String(key), value]),
    false,
  );
}

function readDef(def: Def, { _zod }: Node, reading: Reading): JsonSchema {
  const { side } = reading;
  switch (def.type) {
    case "string":
    case "number":
    case "boolean":
    case "null":
      return { type: def.type };
    case "bigint":
      return json.bigint(side);
    case "date":
      return json.DATE;
    case "file":
      return json.BINARY;
    case "custom":
      return json.instanceOf(_zod?.bag?.Class) ?? reading.gap("a custom schema");
    case "any":
    case "unknown":
      return json.ANYTHING;
    case "undefined":
    case "void":
      return json.UNDEFINED;
    case "never":
      return json.NEVER;
    case "literal":
    case "enum":
      return json.literals([...(_zod?.values ?? (def.values as unknown[]))], side);
    case "template_literal":
      return withChecks({ type: "string" }, [{ check: "string_format", pattern: _zod!.pattern }], reading);
    case "optional": {
      const inner = reading.inner(def.innerType);
      // In zod 4 a default applies even inside `optional`.
      return side === "output" && def.innerType._zod?.def.type === "default" ? inner : json.optional(inner);
    }
    case "nonoptional":
      return json.optional(reading.inner(def.innerType), false);
    case "nullable":
      return json.nullable(reading.inner(def.innerType));
    case "default":
    case "prefault":
      return withDefault(reading.inner(def.innerType), side, () => steadyDefault(def.defaultValue, def.defaultValue));
    case "catch":
      return side === "input" ? json.optional(reading.inner(def.innerType)) : reading.inner(def.innerType);
    case "readonly":
    case "promise":
      return reading.inner(def.innerType);
    case "success":
      return side === "input" ? reading.inner(def.innerType) : { type: "boolean" };
    case "object":
      return readObject(def, reading);
    case "record":
      return readRecord(def, reading);
    case "array":
      return json.array(reading.inner(def.element, "*"), side);
    case "tuple":
      return json.tuple(
        def.items.map((item, at) => reading.inner(item, at)),
        def.rest ? reading.inner(def.rest, "*") : false,
        side,
      );
    case "union":
      return json.union(
        def.options.map((option) => reading.inner(option)),
        def.discriminator ? "oneOf" : "anyOf",
      );
    case "intersection":
      return json.intersection([reading.inner(def.left), reading.inner(def.right)]);
    case "pipe":
      // `preprocess` takes anything, and is best described by what it is meant to become.
      return reading.inner(side === "input" && def.in._zod?.def.type !== "transform" ? def.in : def.out);
    case "transform":
      return side === "input" ? json.ANYTHING : reading.gap(TRANSFORM);
    case "lazy":
      return reading.lazy(def.getter);
    default:
      return reading.gap(`a ${def.type} schema`);
  }
}
