import { describeIssue, type SchemaIssue } from "@di-http/schema/internal";
import type { QueueDefinition } from "./definition.js";

const SHOWN = 5;

/** Why some data does not fit a queue's schema, in a sentence. */
export function misfit({ name }: QueueDefinition, issues: readonly SchemaIssue[]): string {
  const reasons = Array.from(issues, (issue) => describeIssue(issue));
  const rest = reasons.length > SHOWN ? [`and ${reasons.length > 100 ? "many" : reasons.length - SHOWN} more`] : [];
  return `The data does not fit the schema of the queue "${name}": ${[...reasons.slice(0, SHOWN), ...rest].join("; ")}`;
}
