// OpenAPI's styles, which come from RFC 6570. There `null` and an empty list are no value, and are left out.
import { fieldsOf, textOf } from "../fields.js";
import { isJson } from "../json.js";
import type { Style } from "./encoding.js";
import { isRecord, stringifyExactly } from "./numbers.js";

export type Escape = (text: string) => string;
export type Pair = [name: string, text: string];

export const unescaped: Escape = (text) => text;
const escapeAll: Escape = (text) => encodeURIComponent(text.replace(/\p{Cs}/gu, "\ufffd"));

/** `&`, `#` and `+` stay escaped even where reserved characters are allowed, since each would change the query. */
const escapeUnreserved: Escape = (text) =>
  escapeAll(text).replace(/%(?:2[4CF]|3[ABDF]|40)|%25(?=[\da-f]{2})/gi, decodeURIComponent);

export const escapeFor = ({ allowReserved }: Style): Escape => (allowReserved ? escapeUnreserved : escapeAll);

export function listOf(value: unknown): unknown[] | undefined {
  return Array.isArray(value) || value instanceof Set ? [...value].filter((item) => item != null) : undefined;
}

const entriesOf = (object: unknown): [string, unknown][] => fieldsOf(object).filter(([, value]) => value !== null);

export const isStructured = (value: unknown): boolean => isRecord(value) || !!listOf(value);

/** No style can nest, so a list or an object within a value is JSON. */
export const itemText = (value: unknown): string => (isStructured(value) ? stringifyExactly(value, []) : textOf(value));

/** A list's items or an object's keys and values, with `separator` between them. Text is taken as joined already. */
function join(value: unknown, separator: string, escape: Escape, explode = false): string {
  const text = (item: unknown): string => escape(itemText(item));
  if (isRecord(value))
    return entriesOf(value)
      .map(([key, field]) => escape(key) + (explode ? "=" : separator) + text(field))
      .join(separator);
  const items = listOf(value)?.map(text);
  return items ? items.join(separator) : text(value).replace(/%(?:2C|3[BD])/g, decodeURIComponent);
}

/** A parameter with a media type. Text is taken as written already. */
const contentOf = (value: unknown, type: string): string =>
  typeof value !== "string" && isJson(type) ? stringifyExactly(value, []) : itemText(value);

/** A path parameter or a header. */
export function expand(name: string, value: unknown, { style, explode, contentType }: Style, escape: Escape): string {
  if (contentType) return escape(contentOf(value, contentType));
  if (style !== "label" && style !== "matrix") return join(value, ",", escape, explode);
  const lead = style === "label" ? "." : ";";
  if (typeof value === "string" && value.startsWith(lead)) return join(value, ",", escape);
  const start = style === "label" || (explode && isRecord(value)) ? lead : `;${escape(name)}=`;
  return start + join(value, explode ? start : ",", escape, explode);
}

/** OpenAPI describes one level. Deeper ones, and lists, are written as Rails, PHP and `qs` read them. */
function bracketed(key: string, value: unknown): Pair[] {
  if (isRecord(value)) return entriesOf(value).flatMap(([name, field]) => bracketed(`${key}[${name}]`, field));
  const items = listOf(value);
  if (!items) return [[key, textOf(value)]];
  const isIndexed = items.some(isStructured);
  return items.flatMap((item, at) => bracketed(`${key.replace(/\[\]$/, "")}[${isIndexed ? at : ""}]`, item));
}

const DELIMITERS: Record<string, string | undefined> = { spaceDelimited: " ", pipeDelimited: "|" };

/** A parameter of a query, or a field of a form. */
export function pairsOf(name: string, value: unknown, given: Style, escape: Escape): Pair[] {
  const { style = "form", explode = style === "form", contentType } = given;
  const escaped = (pairs: Pair[]): Pair[] => pairs.map(([key, text]) => [escape(key), escape(text)]);
  if (contentType) return escaped([[name, contentOf(value, contentType)]]);
  if (value === null) return [];
  if (style === "deepObject") return escaped(bracketed(name, value));
  const members = isRecord(value) ? entriesOf(value) : [[name, value] as const];
  const exploded = members.flatMap(([key, field]) =>
    (listOf(field) ?? [field]).map((item): Pair => [key, itemText(item)]),
  );
  if (explode || !exploded.length) return escaped(exploded);
  const delimiter = DELIMITERS[style];
  return [[escape(name), join(value, delimiter ? escape(delimiter) : ",", escape)]];
}
