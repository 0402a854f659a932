import {
  keysOf,
  pathOf,
  type ConversionIssue,
  type Schema,
  type SchemaIssue,
  type SchemaResult,
} from "@di-http/schema/internal";
import { after, isPending, type MaybePromise } from "../maybe-promise.js";
import { convertVariables, type Variables } from "./variables.js";

/** What a schema made of some variables. `value` counts only if there are no issues. */
export interface Verdict {
  readonly variables: Variables;
  readonly issues: readonly SchemaIssue[];
  readonly value: unknown;
}

/** `instanceof` misses an error of another realm, such as those of Node's own modules under Jest. */
function nameOfError(error: unknown): string {
  const isError = error instanceof Error || /(Error|Exception)]$/.test(Object.prototype.toString.call(error));
  return isError ? (error as Error).name : typeof error;
}

/** What a transform throws may quote its input, so it becomes an issue like any other. */
function runSchema(schema: Schema, value: unknown): MaybePromise<SchemaResult> {
  const asIssue = (error: unknown): SchemaResult => ({ issues: [{ message: `A check threw ${nameOfError(error)}` }] });
  try {
    const result = schema["~standard"].validate(value);
    return isPending(result) ? result.then(undefined, asIssue) : result;
  } catch (error) {
    return asIssue(error);
  }
}

function judge(schema: Schema, variables: Variables): MaybePromise<Verdict> {
  const unconverted: ConversionIssue[] = [];
  return after(runSchema(schema, convertVariables(schema, variables, unconverted)), (result) => {
    const found = Array.from(result.issues ?? []);
    const covered = new Set(found.map(pathOf));
    // The schema's words stand. Ours add a cause that it cannot know, or catch text that it would have coerced.
    const issues = found.concat(
      unconverted.filter((issue) => (covered.has(pathOf(issue)) ? issue.explains : !issue.isHint)),
    );
    if (result.issues && !issues.length) issues.push({ message: "" });
    return { variables, issues, value: result.issues ? undefined : result.value };
  });
}

const isBlank = (value: unknown): boolean => typeof value === "string" && !value.trim();

function without(variables: Variables, names: readonly string[]): Variables {
  return Object.fromEntries(Object.entries(variables).filter(([name]) => !names.includes(name)));
}

/** Adds blank variables to a verdict that passed without them, one at a time, and keeps each that the schema takes. */
function restore(
  schema: Schema,
  passed: Verdict,
  [name, ...rest]: readonly string[],
  given: Variables,
): MaybePromise<Verdict> {
  if (name === undefined) return passed;
  return after(judge(schema, { ...passed.variables, [name]: given[name] }), (tried) =>
    restore(schema, tried.issues.length ? passed : tried, rest, given),
  );
}

/**
 * Converts and validates variables. A blank variable that the schema refuses counts as not set. Only running a schema
 * shows what it refuses, so the schema runs again without those variables.
 */
export function validateVariables(schema: Schema, variables: Variables): MaybePromise<Verdict> {
  return after(judge(schema, variables), (verdict) => {
    const blanks = Object.keys(variables).filter((name) => isBlank(variables[name]));
    const blamed = new Set(verdict.issues.map((issue) => keysOf(issue)[0]));
    const refused = blanks.filter((name) => blamed.has(name));
    if (refused.length) return validateVariables(schema, without(variables, refused));
    if (!blanks.length || !blamed.has(undefined)) return verdict;

    // A transform that throws, or a union of whole objects, does not say which variable is at fault.
    return after(judge(schema, without(variables, blanks)), (bare) =>
      bare.issues.length ? searchFor(schema, verdict, bare, blanks) : restore(schema, bare, blanks, variables),
    );
  });
}

/** With every blank left out the schema fails too. It may require one of them, and take it blank. */
function searchFor(schema: Schema, given: Verdict, bare: Verdict, blanks: readonly string[]): MaybePromise<Verdict> {
  const blamed = new Set(bare.issues.map((issue) => keysOf(issue)[0]));
  const optional = blanks.filter((name) => !blamed.has(name));
  if (optional.length === blanks.length) return bare;
  return after(judge(schema, without(given.variables, optional)), (tried) =>
    tried.issues.length ? bare : restore(schema, tried, optional, given.variables),
  );
}
