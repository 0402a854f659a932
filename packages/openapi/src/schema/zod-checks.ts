import { STANDS_FOR, type JsonSchema } from "./json-schema.js";
import { patternOf } from "./keywords.js";
import { FLAGGED_PATTERN, type Reading } from "./reading.js";

/** A zod 4 check's definition. */
export interface Check {
  check?: string;
  format?: string;
  pattern?: RegExp;
  value?: number;
  inclusive?: boolean;
  minimum?: number;
  maximum?: number;
  length?: number;
  mime?: string[];
  /** Of a date and time: it may lack an offset, or seconds. */
  local?: boolean;
  precision?: number | null;
}

/** zod's formats that JSON Schema has too. They need no pattern beside them. */
const FORMATS: Record<string, string | undefined> = {
  email: "email",
  url: "uri",
  uuid: "uuid",
  guid: "uuid",
  datetime: "date-time",
  date: "date",
  duration: "duration",
  ipv4: "ipv4",
  ipv6: "ipv6",
  hostname: "hostname",
};

/** Adds the keyword for each check. One that has none, such as a refinement, is left out. */
export function withChecks(given: JsonSchema, checks: readonly Check[], reading: Reading): JsonSchema {
  if (given[STANDS_FOR]) {
    const [only, ...others] = checks.find(({ mime }) => mime)?.mime ?? [];
    return only && !others.length ? { ...given, contentMediaType: only } : given;
  }
  const schema = { ...given };
  const unit = given.type === "array" ? "Items" : "Length";
  const narrow = (keyword: string, pick: typeof Math.max, bound?: number): void => {
    if (Number.isFinite(bound)) schema[keyword] = pick(bound!, (schema[keyword] as number | undefined) ?? bound!);
  };
  // What was checked before `trim` or `toUpperCase` need not hold of their result.
  const from = reading.side === "output" ? checks.findLastIndex(({ check }) => check === "overwrite") + 1 : 0;

  for (const { check, format = "", value, inclusive, minimum, maximum, length, ...rest } of checks.slice(from)) {
    if (check === "greater_than") narrow(inclusive ? "minimum" : "exclusiveMinimum", Math.max, value);
    else if (check === "less_than") narrow(inclusive ? "maximum" : "exclusiveMaximum", Math.min, value);
    else if (check === "multiple_of") schema.multipleOf = Math.abs(value!);
    else if (check === "number_format" && format.includes("int")) {
      schema.type = "integer";
      if (format === "int32") schema.format = format;
      if (format === "uint32") narrow("minimum", Math.max, 0);
    } else if (check === "min_length" || check === "max_length" || check === "length_equals") {
      narrow(`min${unit}`, Math.max, minimum ?? length);
      narrow(`max${unit}`, Math.min, maximum ?? length);
    } else if (check === "string_format") {
      if (FORMATS[format] && !rest.local && rest.precision !== -1) schema.format = FORMATS[format];
      else if (rest.pattern) addPattern(schema, rest.pattern, reading);
    }
  }
  return schema;
}

function addPattern(schema: JsonSchema, expression: RegExp, reading: Reading): void {
  const pattern = patternOf(expression);
  if (pattern === undefined) reading.gap(FLAGGED_PATTERN);
  else if (schema.pattern) schema.allOf = [...(schema.allOf ?? []), { type: "string", pattern }];
  else schema.pattern = pattern;
}
