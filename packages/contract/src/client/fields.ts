// An empty list, `null`, a list of objects and a line break in a multipart body have no spelling as text, and go as `key:json`.
import type { Schema } from "@di-http/schema/internal";
import { toJson } from "./json.js";
import { has, memberOf, placeOf, type Place } from "./place.js";

export const textOf = (value: unknown): string => (value instanceof Date ? value.toISOString() : String(value));

/** A value as the text or the file that the server will read it back from, if there is one. */
function spell(value: unknown, place: Place, form: Form): string | Blob | undefined {
  // A decoder drops a byte-order mark, UTF-8 has no half of a surrogate pair, and FormData changes line breaks.
  const lost = form instanceof URLSearchParams ? /[\ufeff\p{Cs}]/u : /[\r\n\ufeff\p{Cs}]/u;
  if (typeof value === "string") return lost.test(value) ? undefined : value;
  if (value instanceof Blob) return value;
  const isScalar = typeof value !== "object" || value instanceof Date;
  // Text stays text where the schema takes that too, and is not read as a number that may have been rounded.
  const isMisread = has(place, "string", "any") || (typeof value === "number" && Math.abs(value) >= 2 ** 53);
  return isScalar && !isMisread ? textOf(value) : undefined;
}

type Form = FormData | URLSearchParams;

export const fieldsOf = (object: unknown): [string, unknown][] =>
  Object.entries(object ?? {}).filter(([, value]) => value !== undefined);

/** A list repeats its key, an object's fields go in brackets, and what text cannot spell goes as `key:json`. */
function append(form: Form, key: string, value: unknown, place: Place): void {
  const fields = has(place, "object") && value?.constructor === Object ? fieldsOf(value) : [];
  if (fields.length && fields.every(([name]) => /^[a-z][\w-]*$/i.test(name))) {
    for (const [name, field] of fields) append(form, `${key}[${name}]`, field, memberOf(place, name));
    return;
  }
  const isList = (Array.isArray(value) || value instanceof Set) && !has(place, "string", "any");
  const parts = isList
    ? Array.from(value, (item, at) => spell(item, memberOf(place, at), form))
    : [spell(value, place, form)];
  if (!parts.length || parts.includes(undefined)) form.append(`${key}:json`, toJson(value));
  else for (const part of parts) form.append(key, part as string);
}

/** Adds an object's fields to a query or a form. */
export function fill<Kind extends Form>(form: Kind, object: unknown, schema?: Schema): Kind {
  for (const [key, value] of fieldsOf(object)) append(form, key, value, memberOf(placeOf(schema, "input"), key));
  return form;
}
