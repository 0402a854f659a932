import { compileResponseCheck, describeIssue, type Schema, type Validation } from "@di-http/schema/internal";
import type { DeclaredProblem } from "../protocol/declared-problem.js";
import { ignore, isPending } from "../maybe-promise.js";

const checks = new WeakMap<Schema, (data: unknown) => Validation>();

function checked(data: unknown, schema: Schema, type: string): unknown {
  // A problem is plain JSON, whatever the app's serializer.
  if (!checks.has(schema)) checks.set(schema, compileResponseCheck(schema, { bigints: true, collections: true }));
  const result = checks.get(schema)!(data);
  if (isPending(result)) {
    result.catch(ignore);
    throw new TypeError(`The data of the problem "${type}" needs a schema that is not asynchronous.`);
  }
  if (!result.issues) return result.value;
  const issues = Array.from(result.issues, (issue) => describeIssue(issue, "data"));
  throw new Error(`The data of the problem "${type}" does not fit its schema: ${issues.join("; ")}`);
}

/** What a declared problem adds to the usual body. Its data is held to its schema, as a response is. */
export function problemFields({ type, title, data: schema }: DeclaredProblem, data: unknown): object {
  return { type, title, data: schema && checked(data, schema, type) };
}
