// Objects and arrays: the schemas that hold others.
import { isNode, type Schema } from "../../openapi/model.js";
import type { Gaps } from "../gaps.js";
import { boundsOf, uniquenessOf } from "./actions.js";
import { listed, partsOf, saidBy, schemasOfField, type Parts } from "./parts.js";
import { NEVER, type Definition, type Field, type ObjectShape, type Shape, type Side } from "./shape.js";

/** One side's view of a document's schemas. */
export interface Reading {
  readonly side: Side;
  readonly gaps: Gaps;
  /** di-http did not write the document, so its server may be any. */
  readonly isForeign: boolean;
  /** What fits all of some schemas. */
  shapeOf(schemas: readonly unknown[]): Shape;
}

/** A default fills a request. It is no promise that a response has the field. */
export function fieldOf(schemas: readonly unknown[], isRequired: boolean, reading: Reading): Field {
  const mayBeFilled = !isRequired && reading.side === "request";
  const filledBy = mayBeFilled ? partsOf(schemas).find((part) => part.default !== undefined) : undefined;
  return { shape: reading.shapeOf(schemas), isOptional: !isRequired, filledBy };
}

function fieldsOf(parts: Parts, reading: Reading): Map<string, Field> {
  const required = parts.flatMap((part) => listed(part.required).map(String));
  const declared = parts.flatMap(({ properties }) => Object.keys(properties ?? {}));
  const otherSideOnly = reading.side === "request" ? "readOnly" : "writeOnly";
  const fields = new Map<string, Field>();
  for (const name of new Set([...declared, ...required])) {
    const own = schemasOfField(parts, name);
    const schemas = own.length ? own : saidBy(parts, "additionalProperties");
    if (name === "__proto__") reading.gaps.add("A field named __proto__ is left out.", parts[0]!);
    else if (!saidBy(partsOf(schemas), otherSideOnly).includes(true))
      fields.set(name, fieldOf(schemas, required.includes(name), reading));
  }
  return fields;
}

export function objectOf(parts: Parts, bases: readonly Definition[], reading: Reading): Shape {
  const fields = fieldsOf(parts, reading);
  const actions = boundsOf("object", parts);
  const others = [...saidBy(parts, "additionalProperties"), ...saidBy(parts, "unevaluatedProperties")];
  const object = (rest: ObjectShape["rest"]): Shape => ({ kind: "object", fields, rest, bases, actions });

  if (saidBy(parts, "patternProperties").length) return object("kept");
  if (others.includes(false)) return object("refused");
  const declared = saidBy(parts, "properties");
  if (!declared.length && !fields.size) {
    const key = reading.shapeOf([{ type: "string" }, ...saidBy(parts, "propertyNames").flatMap(rulesForText)]);
    return { kind: "record", key, value: reading.shapeOf(others), actions };
  }
  for (const part of parts.filter(({ propertyNames }) => propertyNames))
    reading.gaps.add("Beside named fields, this is not checked.", part, "propertyNames");
  if (others.some(isNode)) return object(reading.shapeOf(others));
  // An object that names no field is there to carry any.
  return object(others.length || !declared.some((each) => Object.keys(each ?? {}).length) ? "kept" : "dropped");
}

/** A key stays text, so only the rules for text are kept of its schema. */
function rulesForText(schema: unknown): Schema[] {
  return partsOf([schema]).map(({ pattern, minLength, maxLength, enum: values, format }) => ({
    pattern,
    minLength,
    maxLength,
    enum: values,
    format: format === "date-time" || format === "binary" ? undefined : format,
  }));
}

export function arrayOf(parts: Parts, reading: Reading): Shape {
  // Older drafts list a tuple's items under `items`.
  const prefixes = parts.map(({ prefixItems, items }) => listed(prefixItems ?? (items as Schema[] | undefined)));
  const others = [
    ...saidBy(parts, "items").filter((each) => !Array.isArray(each)),
    ...saidBy(parts, "additionalItems"),
  ];
  const item = reading.shapeOf(others);
  const checks = uniquenessOf(item, parts, reading.gaps);
  const length = Math.max(...prefixes.map((prefix) => prefix.length));
  if (!length) return { kind: "array", item, actions: [...boundsOf("array", parts), ...checks] };

  const [least = length] = saidBy(parts, "minItems") as number[];
  const [most = Infinity] = saidBy(parts, "maxItems") as number[];
  const items = Array.from({ length }, (_, at) => ({
    shape: reading.shapeOf(prefixes.map((prefix) => prefix[at])),
    isOptional: at >= least,
  }));
  const beyond = { minItems: least > length ? least : undefined, maxItems: most > length ? most : undefined };
  return {
    kind: "tuple",
    items,
    rest: most <= length ? NEVER : item,
    actions: [...boundsOf("array", [beyond]), ...checks],
  };
}
