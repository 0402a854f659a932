// JSON has integers of any length, and a JavaScript number holds 53 bits. A rounded id would name another record.
import type { Schema } from "@di-http/schema/internal";
import { toJson } from "../json.js";
import { has, memberOf, narrow, type Place } from "../place.js";

export class InexactNumber extends RangeError {}

/** A string, so that the digits within it are passed over, or a number. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.e+-]*/gi;

/** A prefix that marks digits while they travel as a string, and that no data has. */
const newMark = (): string => `#${Math.random().toString(36).slice(2)}#`;

/** Not a Date, a file or one of Node's streams. */
export const isRecord = (value: unknown): value is Record<string, unknown> =>
  Object.prototype.toString.call(value) === "[object Object]" && !(Symbol.asyncIterator in (value as object));

const isLarge = (value: unknown): value is number | bigint =>
  (typeof value === "number" || typeof value === "bigint") && Math.abs(Number(value)) > Number.MAX_SAFE_INTEGER;

type Visit = (leaf: unknown, place: Place, path: string) => unknown;

function mapLeaves(value: unknown, place: Place, path: string, visit: Visit): unknown {
  const member = (each: unknown, key: string | number, within: Place): unknown =>
    mapLeaves(each, memberOf(within, key), `${path}.${key}`, visit);
  if (Array.isArray(value)) return value.map((item, at) => member(item, at, place));
  if (!isRecord(value) || typeof value.toJSON === "function") return visit(value, place, path);
  const fitting = narrow(place, value);
  return Object.fromEntries(Object.entries(value).map(([key, field]) => [key, member(field, key, fitting)]));
}

/** Only the schema can tell a large float, which may be rounded, from an integer, which must be a safe one. */
function requireExact(value: number | bigint, place: Place, path: string): void {
  const schema = place[0]?.origin?.node as Partial<Schema> | undefined;
  const result = has(place, "number") && schema?.["~standard"]?.validate(Number(value));
  if (result && "issues" in result && result.issues)
    throw new InexactNumber(`${path} is ${value}, which a number cannot hold exactly. Its schema must take a bigint.`);
}

/** Refuses a part of a call in which an integer may have been rounded already. */
export function requireUnrounded(value: unknown, place: Place, path: string): void {
  mapLeaves(value, place, path, (leaf, ...where) => {
    if (typeof leaf === "number" && isLarge(leaf)) requireExact(leaf, ...where);
  });
}

/** JSON in which a bigint is a number, unless its schema takes a bigint alone, which stands for a string of digits. */
export function stringifyExactly(value: unknown, place: Place): string {
  const mark = newMark();
  const marked = mapLeaves(value, place, "", (leaf, at) =>
    typeof leaf === "bigint" && (has(at, "number") || !has(at, "bigint", "string")) ? mark + leaf : leaf,
  );
  return toJson(marked).replace(new RegExp(`"${mark}(-?\\d+)"`, "g"), "$1");
}

/** Parses JSON. A long integer is a bigint where its schema takes one or says nothing, and is refused where it would be rounded. */
export function parseExactly(text: string, place: Place): unknown {
  // This also proves that the text is JSON, whose strings all end, before the pattern goes over it.
  const parsed: unknown = JSON.parse(text);
  if (!/\d{16}|\de\+?\d\d/i.test(text)) return parsed;
  const mark = newMark();
  const marked = text.replace(TOKEN, (token) => (/^-?\d{16,}$/.test(token) ? `"${mark}${token}"` : token));
  return mapLeaves(JSON.parse(marked), place, "data", (leaf, at, path) => {
    const value = typeof leaf === "string" && leaf.startsWith(mark) ? BigInt(leaf.slice(mark.length)) : leaf;
    if (!isLarge(value)) return typeof value === "bigint" ? Number(value) : value;
    if (typeof value === "bigint" && (has(at, "bigint") || !has(at, "number"))) return value;
    requireExact(value, at, path);
    return Number(value);
  });
}
