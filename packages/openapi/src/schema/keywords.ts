import { ABSENT, optional, type JsonSchema, type Side } from "./json-schema.js";

const ANNOTATIONS = new Set([
  "id",
  "title",
  "description",
  "examples",
  "deprecated",
  "readOnly",
  "writeOnly",
  "externalDocs",
  "format",
  "contentMediaType",
]);

export const bigintAsText = (_key: string, value: unknown): unknown => (typeof value === "bigint" ? `${value}` : value);

/** A value as the server would write it; nothing if it cannot be written. */
export function asJson(value: unknown): unknown {
  try {
    return JSON.parse(JSON.stringify(value, bigintAsText));
  } catch {
    return undefined;
  }
}

/** The part of a schema's metadata that OpenAPI has a place for. */
export function annotationsOf(metadata: Readonly<Record<string, unknown>> = {}): JsonSchema {
  const { example, examples = example === undefined ? undefined : [example] } = metadata;
  const known = Object.entries({ ...metadata, examples }).filter(
    ([key, value]) => value !== undefined && (ANNOTATIONS.has(key) || key.startsWith("x-")),
  );
  return Object.fromEntries(known.map(([key, value]) => [key, asJson(value)]));
}

const YEAR = 365 * 24 * 60 * 60 * 1000;

/** Whether a value holds what a clock gives. Two readings of a clock may agree, and still differ tomorrow. */
function holdsTime(value: unknown): boolean {
  if (typeof value === "object" && value) return Object.values(value).some(holdsTime);
  const times =
    typeof value === "number" ? [value, value * 1000] : /^\d{4}-\d\d-\d\d/.test(String(value)) ? [String(value)] : [];
  return times.some((time) => Math.abs(new Date(time).getTime() - Date.now()) < YEAR);
}

/** A default that was read twice, unless it is made afresh each time, as an id or a time is. */
export function steadyDefault(first: unknown, second: unknown): unknown {
  const value = asJson(first);
  return JSON.stringify(value) === JSON.stringify(asJson(second)) && !holdsTime(value) ? value : undefined;
}

/** A request may leave out a field with a default, and a response always has it. */
export function withDefault(schema: JsonSchema, side: Side, value: () => unknown): JsonSchema {
  return side === "output" ? optional(schema, false) : { ...schema, default: value(), [ABSENT]: true };
}

/** A RegExp as a `pattern`, which has no flags and is read as Unicode; nothing if that would change its meaning. */
export function patternOf({ source, flags }: Pick<RegExp, "source" | "flags">): string | undefined {
  if (/[ims]/.test(flags)) return undefined;
  // Unicode mode refuses needless escapes, such as `\-` and `\_`.
  const pattern = source.replace(/\\(.)/gs, (escape, character: string) => {
    if (character === "-") return "\\x2d";
    return /[a-z\d^$\\.*+?()[\]{}|/]/i.test(character) ? escape : character;
  });
  return [source, pattern].find(isUnicodePattern);
}

function isUnicodePattern(source: string): boolean {
  try {
    return new RegExp(source, "u").unicode;
  } catch {
    return false;
  }
}
