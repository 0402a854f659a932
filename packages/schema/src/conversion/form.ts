import { JsonText, nestFields } from "./brackets.js";
import { report, type ConversionIssue } from "./issues.js";
import { fromJson } from "./json.js";
import { placeOfKey, takesMembers } from "./keys.js";
import { convertFields, isRecord, type Convert, type Fields } from "./members.js";
import type { Members, Place } from "./place.js";
import { readScalar } from "./scalar.js";
import { fromText } from "./text.js";

export interface FormOptions {
  /** Levels of brackets in a key. */
  readonly depth: number;
  /** What it throws becomes an issue of the field. */
  readonly parseJson: (text: string) => unknown;
  /** Sees each JSON text first. What it throws ends the conversion. */
  readonly admitJson?: (text: string) => void;
}

/** What a schema takes from one part of a multipart body, where it is sure. A `list` is of plain values. */
export type PartKind = "file" | "text" | "list" | "object";

export function partKindOf(name: string, root: Place, depth: number): PartKind | undefined {
  const place = root.object && placeOfKey(name, root.object, depth);
  if (!place?.kinds.size) return undefined;
  const item = place.list?.at("0");
  const has = (kind: "any" | "binary" | "other" | "string"): boolean =>
    place.kinds.has(kind) || !!item?.kinds.has(kind);
  if (has("any") || has("other")) return undefined;
  if (has("binary")) return has("string") ? undefined : "file";
  if (place.takesText || !takesMembers(place)) return "text";
  return (place.object ?? item?.object) ? "object" : "list";
}

/** Whether text stands for a whole object or list. It never does where it could be meant as it is. */
function spellsJson(text: string, place: Place): boolean {
  if (!takesMembers(place) || readScalar(text, place) !== undefined) return false;
  if (place.list && readScalar(text, place.list.at("0")) !== undefined) return false;
  return /^\s*\[/.test(text) ? !!place.list : !!place.object && /^\s*(\{|null\s*$)/.test(text);
}

/** To valibot a File and an array are objects, which would pass there as one with no fields. */
function isObjectOnly({ object, list, kinds }: Place): boolean {
  return !!object && !list && !kinds.has("binary") && !kinds.has("other") && !kinds.has("any");
}

const ONE_OBJECT: ConversionIssue = { message: "Send one object, as JSON or as keys with brackets" };

/** An input left blank is sent as empty text. */
function isLeftBlank(value: unknown, place: Place): boolean {
  if (value !== "" || !place.isOptional || !place.kinds.size) return false;
  return [place, place.list?.at("0")].every((taker) => !taker || readScalar("", taker) === undefined);
}

function without(fields: Fields, isDropped: (key: string) => boolean): Fields {
  const keys = Object.keys(fields);
  if (!keys.some(isDropped)) return fields;
  return Object.fromEntries(keys.flatMap((key) => (isDropped(key) ? [] : [[key, fields[key]]])));
}

/** Whether a key is the one in which a browser names a form's charset, and the schema has no use for it. */
function isStrayCharset(key: string, fields: Members): boolean {
  if (key !== "_charset_") return false;
  const place = fields.at(key);
  return place.kinds.size ? !place.takesText && !fields.names.includes(key) : !fields.isOpen;
}

/** Converts a query, a form or a multipart body. It is text, in which keys have brackets and a value may be JSON. */
export function formConverter({ depth, parseJson, admitJson }: FormOptions): Convert {
  function fromJsonText(text: string, place: Place, issues: ConversionIssue[]): unknown {
    admitJson?.(text);
    let value: unknown;
    try {
      value = parseJson(text);
    } catch (error) {
      report(issues, place, { message: (error as Error).message, explains: true });
      return text;
    }
    if (Array.isArray(value) && isObjectOnly(place)) report(issues, place, ONE_OBJECT);
    // One object, or one text, where several may come.
    const isItem = isRecord(value)
      ? !place.object
      : typeof value === "string" && readScalar(value, place) === undefined;
    return fromJson(place.list && isItem ? [value] : value, place, issues);
  }

  const fromField: Convert = (value, place, issues) => {
    if (typeof value === "string")
      return spellsJson(value, place) ? fromJsonText(value, place, issues) : fromText(value, place, issues, fromField);
    if (value instanceof JsonText) return fromJsonText(value.text, place, issues);
    if (typeof value !== "object" || value === null) return value;
    if (isRecord(value)) {
      const members = place.fieldsOf(value);
      if (!members) return parseUndeclared(value, place, issues);
      const filled = without(value, (key) => isLeftBlank(value[key], members.at(key)));
      return convertFields(filled, place, members, fromField, issues);
    }
    if (Array.isArray(value) && !takesMembers(place)) return parseUndeclared(value, place, issues);
    if (isObjectOnly(place)) report(issues, place, ONE_OBJECT);
    return place.object && !Array.isArray(value) ? value : fromText(value, place, issues, fromField);
  };

  /** Where the schema says nothing of the members, text stays text, but what was sent as JSON must still be parsed. */
  function parseUndeclared(value: unknown, place: Place, issues: ConversionIssue[]): unknown {
    const parse = (member: unknown): unknown => parseUndeclared(member, place, issues);
    if (value instanceof JsonText) return fromJsonText(value.text, place.unknown, issues);
    if (Array.isArray(value)) return value.map(parse);
    return isRecord(value) ? Object.fromEntries(Object.keys(value).map((key) => [key, parse(value[key])])) : value;
  }

  return (value, root, issues) => {
    const fields = isRecord(value) && root.fieldsOf(value);
    if (!fields) return fromText(value, root, issues);
    const nested = nestFields(value, fields, depth, issues);
    const wanted = "_charset_" in nested ? without(nested, (key) => isStrayCharset(key, fields)) : nested;
    return fromField(wanted, root, issues);
  };
}
