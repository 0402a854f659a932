import type { Constraint } from "@di-http/schema/internal";
import { resolved, STANDS_FOR, TRIMMED_LENGTH, type JsonSchema } from "./json-schema.js";
import { patternOf } from "./keywords.js";
import type { Writing } from "./structure.js";

const BOUND = /^(min|max|exclusive|multipleOf)/;
/** Text is of these formats in either case. */
const CASELESS = /^(email|uuid|hostname|ipv4|ipv6|uri)$/;
const UNCOUNTED = "not counting white space at either end.";

const isPrimitive = (value: unknown): boolean => value === null || /^(string|number|boolean)$/.test(typeof value);
const matching = (source: string): Constraint => ({ pattern: { source, flags: "" } });

/** What a check on trimmed text says of the text as it is sent, which may have any amount of space around it. */
function beforeTrim({ minLength, maxLength }: Constraint): Constraint[] {
  const [least, most] = [minLength, maxLength] as (number | undefined)[];
  const constraints: Constraint[] = [];
  if (least) constraints.push({ minLength, ...matching(least > 1 ? `\\S[\\s\\S]{${least - 2},}\\S` : "\\S") });
  if (most !== undefined) constraints.push(matching(most ? `^\\s*(\\S[\\s\\S]{0,${most - 1}})?\\s*$` : "^\\s*$"));
  return constraints;
}

/** A sentence for the lengths that `beforeTrim` writes as patterns, where no reader would find them. */
function trimmedLengthOf(constraints: readonly Constraint[]): string | undefined {
  const [trim, other] = ["trim", "other"].map((kind) => constraints.findIndex(({ change }) => change === kind));
  const checks = trim! < 0 ? [] : constraints.slice(trim, other! < 0 ? undefined : other);
  const least = Math.max(0, ...checks.map(({ minLength = 0 }) => minLength as number));
  const most = Math.min(Infinity, ...checks.map(({ maxLength = Infinity }) => maxLength as number));
  if (most === Infinity) return least > 1 ? `At least ${least} characters, ${UNCOUNTED}` : undefined;
  const range = least === most ? "Exactly" : least ? `${least} to` : "At most";
  return `${range} ${most} character${most === 1 ? "" : "s"}, ${UNCOUNTED}`;
}

/** Ends a request schema's description with the length that its text may have once trimmed. */
export function withTrimmedLength(schema: JsonSchema, constraints: readonly Constraint[]): JsonSchema {
  const sentence = trimmedLengthOf(constraints) ?? schema[TRIMMED_LENGTH];
  if (!sentence) return schema;
  const own = (typeof schema.description === "string" ? schema.description : "")
    .replace(schema[TRIMMED_LENGTH] ?? "", "")
    .trimEnd();
  return { ...schema, description: own ? `${own}\n\n${sentence}` : sentence, [TRIMMED_LENGTH]: sentence };
}

function beforeCaseChange({ minLength, maxLength, format }: Constraint): Constraint {
  return { minLength, maxLength, format: CASELESS.test(format as string) ? format : undefined };
}

/** A check that follows a change is about the changed value. The document must not refuse what the server would take. */
function asSent(constraints: readonly Constraint[]): Constraint[] {
  const changes = new Set<Constraint["change"]>();
  return constraints.flatMap<Constraint>((constraint) => {
    if (constraint.change) changes.add(constraint.change);
    if (constraint.change || changes.has("other")) return [];
    return changes.has("trim")
      ? beforeTrim(constraint)
      : changes.has("case")
        ? beforeCaseChange(constraint)
        : constraint;
  });
}

function addPattern(schema: JsonSchema, expression: NonNullable<Constraint["pattern"]>, writing: Writing): void {
  const pattern = patternOf(expression);
  if (pattern === undefined) writing.gap("a regular expression with flags or non-Unicode syntax");
  else if (schema.pattern) schema.allOf = [...(schema.allOf ?? []), { type: "string", pattern }];
  else schema.pattern = pattern;
}

/** Keeps the tighter of two bounds. One on another type, such as the least of some texts, has no keyword. */
function addBound(schema: JsonSchema, given: string, bound: number): void {
  const { type } = schema;
  const isLength = given.endsWith("Length");
  const applies = isLength || given.endsWith("Properties") || type === "number" || type === "integer";
  if (!applies || !Number.isFinite(bound)) return;
  const keyword = given.replace("Length", type === "array" ? "Items" : type === "object" ? "Properties" : "Length");
  const known = schema[keyword] as number | undefined;
  if (keyword !== "multipleOf") schema[keyword] = (/min/i.test(keyword) ? Math.max : Math.min)(bound, known ?? bound);
  else if (known) schema.allOf = [...(schema.allOf ?? []), { type, multipleOf: Math.abs(bound) }];
  else schema.multipleOf = Math.abs(bound);
}

function addValues(schema: JsonSchema, keyword: string, value: unknown): void {
  const listed = keyword === "not" ? Object.values(value as object).flat() : [value].flat();
  if (!listed.length || !listed.every(isPrimitive)) return;
  if (keyword in schema) schema.allOf = [...(schema.allOf ?? []), { [keyword]: value }];
  else schema[keyword] = value;
}

/** Adds the keywords for a schema's checks. */
export function withConstraints(given: JsonSchema, all: readonly Constraint[], writing: Writing): JsonSchema {
  const { type, items, [STANDS_FOR]: standsFor } = resolved(given);
  if (standsFor) {
    const [only, ...others] = (all.find((one) => one.contentMediaType)?.contentMediaType ?? []) as string[];
    return only && !others.length ? { ...given, contentMediaType: only } : given;
  }
  // What was checked before `trim` or `toUpperCase` need not hold of their result.
  const changed = writing.side === "output" ? all.findLastIndex(({ change }) => change) : -1;
  const base = changed < 0 ? given : { type, items };
  const constraints = writing.side === "output" ? all.slice(changed + 1) : asSent(all);
  const entries = constraints.flatMap(Object.entries).filter(([, value]) => value !== undefined);
  if (!entries.length || !type) return base;

  const schema: JsonSchema = { ...base, type };
  for (const [keyword, value] of entries) {
    if (keyword === "pattern") addPattern(schema, value as RegExp, writing);
    else if (BOUND.test(keyword)) addBound(schema, keyword, value as number);
    else if (keyword === "const" || keyword === "enum" || keyword === "not") addValues(schema, keyword, value);
    else schema[keyword] = value;
  }
  return schema;
}
