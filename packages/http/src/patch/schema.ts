import type { Schema, SchemaIssue, SchemaResult } from "@di-http/schema/internal";
import { DEFAULT_LIMITS } from "../request/limits.js";

/** One step of a JSON Patch. `path` and `from` are JSON Pointers. */
export type PatchOperation =
  | { readonly op: "add" | "replace" | "test"; readonly path: string; readonly value: unknown }
  | { readonly op: "move" | "copy"; readonly path: string; readonly from: string }
  | { readonly op: "remove"; readonly path: string };

/** A JSON Patch (RFC 6902). */
export type JsonPatch = PatchOperation[];

const WITH_VALUE = ["add", "replace", "test"];
const WITH_FROM = ["move", "copy"];
const OPS = [...WITH_VALUE, ...WITH_FROM, "remove"];

function faultOf(pointer: unknown): string | undefined {
  if (typeof pointer !== "string" || /^[^/]|~(?![01])/.test(pointer)) {
    return 'Expected a JSON Pointer, such as "/tags/0", with "~" only in "~0" and "~1"';
  }
  // It would be harmless here, but not to whatever merges the result later.
  return /\/__proto__(\/|$)/.test(pointer) ? '"__proto__" cannot be patched' : undefined;
}

function issuesOf(operation: unknown, at: number): SchemaIssue[] {
  if (typeof operation !== "object" || !operation) return [{ path: [at], message: "Expected an operation object" }];
  const { op, path, from, value } = operation as { op: string } & Record<string, unknown>;
  const faults = {
    op: !OPS.includes(op) && `Expected one of ${OPS.join(", ")}`,
    path: faultOf(path),
    from: WITH_FROM.includes(op) && faultOf(from),
    value: WITH_VALUE.includes(op) && value === undefined && `Expected a value to ${op}`,
  };
  return Object.entries(faults).flatMap(([key, message]) => (message ? [{ path: [at, key], message }] : []));
}

/** Looks no further once it has `plenty` of issues. */
export function validatePatch(patch: unknown, plenty?: unknown): SchemaResult<JsonPatch> {
  if (!Array.isArray(patch)) return { issues: [{ message: "Expected an array of JSON Patch operations" }] };
  // A caller that follows Standard Schema may pass its options here.
  const wanted = typeof plenty === "number" ? plenty : DEFAULT_LIMITS.issues + 1;
  const issues: SchemaIssue[] = [];
  for (let at = 0; at < patch.length && issues.length < wanted; at++) issues.push(...issuesOf(patch[at], at));
  return issues.length ? { issues } : { value: patch as JsonPatch };
}

function describe(): Record<string, unknown> {
  const pointer = (): object => ({ type: "string", format: "json-pointer" });
  const operation = (ops: string[], more?: object): object => {
    const properties = { op: { type: "string", enum: [...ops] }, path: pointer(), ...more };
    return { type: "object", properties, required: Object.keys(properties) };
  };
  return {
    type: "array",
    description: "A JSON Patch (RFC 6902).",
    items: {
      oneOf: [operation(WITH_VALUE, { value: {} }), operation(WITH_FROM, { from: pointer() }), operation(["remove"])],
    },
  };
}

type Describe = (options: { readonly target: string }) => Record<string, unknown>;

/** The schema of a JSON Patch, for `@RequestBody(JsonPatch)`. */
export const JsonPatch: Schema<JsonPatch> & {
  readonly "~standard": { readonly version: 1; readonly jsonSchema: Readonly<Record<"input" | "output", Describe>> };
} = {
  "~standard": {
    version: 1,
    vendor: "di-http-patch",
    validate: validatePatch,
    jsonSchema: { input: describe, output: describe },
  },
};
