/** Any other library is asked for its JSON Schema, through Standard JSON Schema. */
import { ANY, leaf, mapEntries, NEVER, type Details, type Inner } from "../reader.js";
import type { Shape, Side, Structure } from "../shape.js";
import type { Schema } from "../standard.js";

type Child = Written | boolean;

interface Written extends Partial<Record<"anyOf" | "oneOf" | "allOf" | "prefixItems", Child[]>> {
  type?: string | string[];
  properties?: Record<string, Child>;
  required?: string[];
  additionalProperties?: Child;
  propertyNames?: Child;
  items?: Child;
  minItems?: number;
  enum?: unknown[];
  $ref?: string;
  $defs?: Record<string, Written>;
  [keyword: string]: unknown;
}

type Converters = Record<Side, (options: object) => Written>;

/** What each reference points to. */
const targets = new WeakMap<Written, Child | undefined>();

const isObject = (value: unknown): value is Written => typeof value === "object" && value !== null;
const childOf = (child: Child, inner: Inner): Shape => (isObject(child) ? inner(child) : child ? ANY : NEVER);

/** A default that differs between two writings is made afresh each time. */
function dropUnsteadyDefaults(first: Written, second: Written): void {
  for (const [key, value] of Object.entries(first))
    if (isObject(value) && isObject(second[key])) dropUnsteadyDefaults(value, second[key]);
  if (JSON.stringify(first.default) !== JSON.stringify(second.default)) first.default = second.default = undefined;
}

/** A copy of the library's JSON Schema, with its references looked up. */
function write(converters: Converters, side: Side): Written {
  const references: Written[] = [];
  const once = (): Written =>
    JSON.parse(JSON.stringify(converters[side]({ target: "draft-2020-12" })), (_key, value: unknown) => {
      if (isObject(value) && typeof value.$ref === "string") references.push(value);
      return value;
    }) as Written;
  const root = once();
  dropUnsteadyDefaults(root, once());
  for (const reference of references) {
    const [address, ...steps] = decodeURIComponent(reference.$ref!).split("/");
    const follow = (at: unknown, step: string): unknown =>
      (at as Written | undefined)?.[step.replaceAll("~1", "/").replaceAll("~0", "~")];
    if (address === "#") targets.set(reference, steps.reduce(follow, root) as Child | undefined);
  }
  // Libraries make up lower-case or numbered names for the recursive schemas that have none.
  for (const [name, named] of Object.entries(root.$defs ?? {}))
    if (/^\p{Lu}/u.test(name) && isObject(named)) named.id ??= name;
  return root;
}

function ofType(type: string, written: Written, inner: Inner): Structure {
  const child = (given?: Child): Shape | undefined => (given === undefined ? given : childOf(given, inner));
  if (type === "array") {
    const items = (written.prefixItems ?? []).map((item, at): Shape => ({
      kind: "wrapper",
      inner: child(item)!,
      optional: at >= (written.minItems ?? 0),
    }));
    return { kind: "array", items, rest: child(written.items), loose: true, asGiven: true };
  }
  if (type !== "object") return leaf(type === "integer" ? "number" : type);
  const required = new Set(written.required);
  return {
    kind: "object",
    fields: mapEntries(written.properties ?? {}, (field, key) => ({
      kind: "wrapper",
      inner: child(field)!,
      optional: !required.has(key),
    })),
    required,
    rest: child(written.additionalProperties),
    keys: child(written.propertyNames),
    loose:
      !written.properties ||
      !!(written.patternProperties ?? written.if ?? written.dependentSchemas ?? written.unevaluatedProperties),
    asGiven: true,
  };
}

export function jsonSchemaStructure(written: Written, side: Side, inner: Inner): Structure {
  const standard = written["~standard"] as (Schema["~standard"] & { jsonSchema?: Converters }) | undefined;
  if (standard?.jsonSchema) return { kind: "wrapper", inner: inner(write(standard.jsonSchema, side)) };
  if (standard) return { kind: "opaque", what: `a schema from ${standard.vendor}, which gives no JSON Schema` };

  const { $ref, anyOf, oneOf, allOf = [], type = written.properties ? "object" : [] } = written;
  const each = (children: Child[]): Shape[] => children.map((child) => childOf(child, inner));
  const types = [type].flat().map((one) => ofType(one, written, inner));
  const values = "const" in written ? [written.const] : written.enum;
  const parts = each(allOf);
  if (values) parts.push({ kind: "literal", values });
  else if (types[0]) parts.push(types[1] ? { kind: "union", options: types } : types[0]);
  if (anyOf) parts.push({ kind: "union", options: each(anyOf) });
  if (oneOf) parts.push({ kind: "union", options: each(oneOf), exclusive: true });
  const target = targets.get(written);
  if ($ref)
    parts.push(target === undefined ? { kind: "opaque", what: `the reference ${$ref}` } : childOf(target, inner));
  return parts[1]
    ? { kind: "intersection", options: parts }
    : { kind: "wrapper", inner: parts[0] ?? ANY, optional: false };
}

/** The keywords that the structure holds, or that mean nothing outside the library's own document. */
const READ =
  /^(\$(schema|id|ref|defs)|definitions|type|const|enum|(any|one|all)Of|properties|additionalProperties|propertyNames|items|prefixItems)$/;
const HOLDS_ONE = /^(not|if|then|else|contains|contentSchema|unevaluated(Items|Properties))$/;
const HOLDS_SEVERAL = /^(patternProperties|dependentSchemas)$/;

export function jsonSchemaDetails(written: Written, _side: Side, inner: Inner): Details {
  if ("~standard" in written) return {};
  const { pattern, ...others } = written;
  const keywords: Written = jsonSchemaIsInteger(written) ? { type: written.type } : {};
  const subschemas = new Map<string, Shape | Map<string, Shape>>();
  for (const [keyword, value] of Object.entries(others)) {
    if (HOLDS_ONE.test(keyword)) subschemas.set(keyword, childOf(value as Child, inner));
    else if (HOLDS_SEVERAL.test(keyword))
      subschemas.set(
        keyword,
        mapEntries(value as Record<string, Child>, (child) => childOf(child, inner)),
      );
    else if (!READ.test(keyword)) keywords[keyword] = value;
  }
  return {
    keywords,
    subschemas,
    constraints: typeof pattern === "string" ? [{ pattern: { source: pattern, flags: "" } }] : [],
  };
}

export const jsonSchemaIsInteger = ({ type }: Written): boolean => [type].flat().includes("integer");
