import { isNode } from "../../openapi/model.js";
import { braces, list, type Code } from "../text/layout.js";
import { literal, property, quoted } from "../text/literals.js";
import { resolved, UNKNOWN, type Field, type Shape } from "./shape.js";

const isWhole = (codes: readonly (Code | undefined)[]): codes is Code[] => !codes.includes(undefined);

function objectCode(value: unknown, fields: ReadonlyMap<string, Field>, rest: Shape | undefined): Code | undefined {
  if (!isNode(value) || Array.isArray(value)) return undefined;
  if ([...fields].some(([name, { isOptional }]) => !isOptional && !Object.hasOwn(value, name))) return undefined;
  const entries = Object.entries(value).map(([name, each]) => {
    const shape = fields.get(name)?.shape ?? rest;
    const code = shape && valueCode(each, shape);
    return code && property(name, code);
  });
  return isWhole(entries) ? braces(entries) : undefined;
}

function uncheckedCode(value: unknown, shape: Shape): Code | undefined {
  switch (shape.kind) {
    case "unknown":
      return literal(value);
    case "null":
      return value === null ? "null" : undefined;
    case "values":
      return shape.values.includes(value as string) ? literal(value) : undefined;
    case "date": {
      // A time with no offset is in UTC, and not in the zone of whoever loads the contract.
      const text = typeof value === "string" ? value.replace(/^(\S+)[T ](\d\d:[\d:.]+)$/i, "$1T$2Z") : "";
      return Number.isNaN(Date.parse(text)) ? undefined : `new Date(${quoted(text)})`;
    }
    case "bigint":
      return !isNode(value) && /^-?\d+$/.test(String(value)) ? `${BigInt(value as string)}n` : undefined;
    case "union":
      return shape.options.map((option) => valueCode(value, option)).find((code) => code !== undefined);
    case "array":
    case "tuple": {
      const fixed = shape.kind === "tuple" ? shape.items : [];
      const rest = shape.kind === "tuple" ? shape.rest : shape.item;
      if (!Array.isArray(value) || value.length < fixed.length) return undefined;
      const items = value.map((item, at) => valueCode(item, fixed[at]?.shape ?? rest));
      return isWhole(items) ? list(items) : undefined;
    }
    case "record":
      return objectCode(value, new Map(), shape.value);
    case "object":
      return objectCode(
        value,
        shape.fields,
        typeof shape.rest === "object" ? shape.rest : shape.rest === "kept" ? UNKNOWN : undefined,
      );
    default:
      return typeof value === shape.kind ? literal(value) : undefined;
  }
}

/** A value from the document as its shape takes it. Nothing if it does not fit, as many a default does not. */
export function valueCode(value: unknown, given: Shape): Code | undefined {
  const shape = resolved(given);
  const code = uncheckedCode(value, shape);
  const fits = code !== undefined && (shape.actions ?? []).every(({ passes }) => passes?.(value as never) ?? true);
  return fits ? code : undefined;
}
