/** A number holds about 16 digits. A long id that parsing has rounded would name another record, so it is refused. */
import { isInteger, shapeOf } from "../read.js";
import { alternativesOf, partsOf, type Shape } from "../shape.js";
import type { Schema } from "../standard.js";
import { report, type ConversionIssue } from "./issues.js";
import { convertFields, convertItems, isRecord, type Convert } from "./members.js";
import { rootOf, type Place } from "./place.js";

/** Adds an issue for each rounded integer in a converted value. `source` gives the text that it was parsed from, if that is known. */
export type RoundingCheck = (value: unknown, issues: ConversionIssue[], source: () => string | undefined) => void;

const ROUNDED: ConversionIssue = {
  message: `An integer past ${Number.MAX_SAFE_INTEGER} loses digits as a number. Where a bigint is taken, send it as text`,
  explains: true,
};

/** A body that the host has parsed was not held to our limit on depth. */
const MAX_DEPTH = 1000;

const isLong = (number: number): boolean => Math.abs(number) > Number.MAX_SAFE_INTEGER;

/** Every request to a schema with an integer passes here, so it allocates nothing. */
function holdsLong(value: unknown, depth: number): boolean {
  if (typeof value !== "object") return typeof value === "number" && isLong(value);
  if (value === null || depth > MAX_DEPTH) return false;
  if (Array.isArray(value)) {
    for (let at = 0; at < value.length; at++) if (holdsLong(value[at], depth + 1)) return true;
    return false;
  }
  if (value instanceof Set || value instanceof Map) return holdsLong([...value.values()], depth);
  if (ArrayBuffer.isView(value)) return false;
  for (const key in value) if (holdsLong((value as Record<string, unknown>)[key], depth + 1)) return true;
  return false;
}

function significantDigits(numeral: string): string {
  const digits = numeral.split(/e/i, 1)[0]!.replace(/\D/g, "");
  let end = digits.length;
  while (digits[end - 1] === "0") end--;
  return digits.slice(0, end).replace(/^0+/, "");
}

/** The sizes of the long numbers in `text` that would not be written back with the digits that were sent. `1e21` would. */
function roundedIn(text: string): Set<number> {
  const rounded = new Set<number>();
  for (const [numeral] of text.matchAll(/\.?\d[\d.]*(?:e[+-]?\d+)?/gi)) {
    const number = Number(numeral);
    if (isLong(number) && significantDigits(numeral) !== significantDigits(`${number}`)) rounded.add(number);
  }
  return rounded;
}

/** Whether a number here stands for an integer. A bigint alone takes no long number, rounded or not. */
function countsDigits(shapes: readonly Shape[]): boolean {
  const alternatives = alternativesOf(shapes);
  const takesNumber = (shape: Shape): boolean =>
    shape.kind === "number" || (shape.kind === "wrapper" && !!shape.preprocessed);
  return alternatives.some((shape) => isInteger(shape) || (shape.kind === "bigint" && alternatives.some(takesNumber)));
}

/** Nothing if the schema has no integer that a long number would pass for. */
export function compileRoundingCheck(schema: Schema): RoundingCheck | undefined {
  if (!partsOf([shapeOf(schema, "input")]).some((shape) => countsDigits([shape]))) return undefined;
  const root = rootOf(schema);
  const verdicts = new Map<Place, boolean>();
  const isWhole = (place: Place): boolean =>
    verdicts.get(place) ?? verdicts.set(place, countsDigits(place.shapes)).get(place)!;

  return (whole, found, source) => {
    if (!holdsLong(whole, 0)) return;
    const text = source();
    const rounded = text === undefined ? undefined : roundedIn(text);
    const visit: Convert = (value, place, issues) => {
      const fields = value instanceof Map ? (Object.fromEntries(value) as unknown) : value;
      const members = isRecord(fields) && place.fieldsOf(fields);
      if (members) convertFields(fields, place, members, visit, issues);
      else if (Array.isArray(value) || value instanceof Set) convertItems([...value], place, visit, issues);
      else if (typeof value === "number" && isLong(value) && isWhole(place) && (rounded?.has(Math.abs(value)) ?? true))
        report(issues, place, ROUNDED);
      return value;
    };
    visit(whole, root, found);
  };
}
