import { has, memberOf, narrow, type Place } from "./place.js";

function reviveText(text: string, place: Place): unknown {
  const literals = place.flatMap((shape) => (shape.kind === "literal" ? shape.values : []));
  if (has(place, "string", "any") || literals.includes(text)) return text;
  const takesBigint = has(place, "bigint") || literals.some((value) => typeof value === "bigint");
  if (takesBigint && /^-?\d+$/.test(text)) return BigInt(text);
  // `Date` would read a time with no offset as local time. The server reads UTC.
  return has(place, "date") ? new Date(text.replace(/^(\S+)[T ](\d\d:[\d:.]+)$/i, "$1T$2Z")) : text;
}

/**
 * Gives parsed JSON back the dates, bigints, Sets and Maps that its schema declares. It validates nothing: the server
 * has, and a transform must not run twice.
 */
export function revive(value: unknown, place: Place): unknown {
  if (typeof value === "string") return reviveText(value, place);
  if (typeof value === "number" && has(place, "bigint") && !has(place, "number", "any", "literal")) {
    if (Number.isSafeInteger(value)) return BigInt(value);
    throw new RangeError(`${value} cannot be read as an exact bigint.`);
  }
  if (Array.isArray(value)) {
    const items = value.map((item, at) => revive(item, memberOf(place, at)));
    return has(place, "set") && !has(place, "array") ? new Set(items) : items;
  }
  // A serializer may have made instances already.
  if (!value || Object.getPrototypeOf(value) !== Object.prototype) return value;
  const fitting = narrow(place, value as Record<string, unknown>);
  const entries = Object.entries(value).map(([key, field]) => [key, revive(field, memberOf(fitting, key))] as const);
  return has(place, "map") && !has(place, "object") ? new Map(entries) : Object.fromEntries(entries);
}
