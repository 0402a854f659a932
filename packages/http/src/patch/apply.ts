import { warnOfTypos } from "@di-http/core/internal";
import { describeIssue, pathOf, validateBounded, type Schema } from "@di-http/schema/internal";
import { ParserError, ResponseStatusError } from "../protocol/errors.js";
import { DEFAULT_LIMITS } from "../request/limits.js";
import { ignore, isPending } from "../maybe-promise.js";
import { Draft, quote } from "./draft.js";
import { validatePatch, type PatchOperation } from "./schema.js";
import { Copier, isEqual, Unfit } from "./values.js";

/** Options of `applyPatch`. */
export interface PatchOptions<T> {
  /** What the patched document must satisfy, checked synchronously. Its output is the result. */
  schema?: Schema<unknown, T>;
  limits?: {
    /** Operations in one patch. 10,000. */
    operations?: number;
    /** About the bytes that one patch may `copy`. 1 MiB, or the document's size if that is more. */
    copied?: number;
    /** Levels of nesting in the result. 128, or the document's own depth if that is more. */
    depth?: number;
  };
}

function perform(operation: PatchOperation, draft: Draft, values: Copier, copies: Copier): void {
  const { path } = operation;
  switch (operation.op) {
    case "add":
    case "replace":
      return draft[operation.op](path, values.copy(operation.value));
    case "remove":
      return void draft.remove(path);
    case "copy":
      return draft.add(path, copies.copy(draft.get(operation.from)));
    case "move":
      if (path.startsWith(`${operation.from}/`)) throw new Unfit("a value cannot be moved into itself");
      return path === operation.from ? void draft.get(path) : draft.add(path, draft.remove(operation.from));
    case "test":
      // The message leaves out the value that is there, which the client may have no right to read.
      if (!isEqual(draft.get(path), values.copy(operation.value))) throw new Unfit("the value there is different");
  }
}

function refusal(error: unknown, subject: string, status = 422): unknown {
  return error instanceof Unfit ? new ResponseStatusError(status, `${subject} failed: ${error.message}.`) : error;
}

function conform<T>(document: unknown, schema: Schema<unknown, T>): T {
  const result = validateBounded(schema, document);
  if (isPending(result)) {
    result.then(ignore, ignore);
    throw new TypeError("applyPatch cannot wait for an asynchronous schema. Validate its result yourself.");
  }
  if (!result.issues) return result.value;
  const reasons = Array.from(result.issues.slice(0, DEFAULT_LIMITS.issues), (issue) =>
    describeIssue(issue).slice(0, 500),
  );
  throw new ResponseStatusError(422, `The patched document is not valid: ${reasons.join("; ")}`);
}

/**
 * Gives a patched copy of a document, which is itself never changed. Throws a `ResponseStatusError` that names the
 * operation: 400 for a malformed one, 409 for a failed `test`, and 422 for any other that cannot be applied.
 * A patch can change any member to anything, so give a `schema` unless you check the result yourself.
 *
 * @example
 * const edited = applyPatch(todo, body, { schema: Todo });
 */
export function applyPatch<T>(document: T, patch: readonly PatchOperation[], options: PatchOptions<T> = {}): T {
  warnOfTypos("applyPatch", options, "schema, limits");
  warnOfTypos("applyPatch's limits", options.limits ?? {}, "operations, copied, depth");
  const { issues } = validatePatch(patch);
  if (issues) {
    const found = issues.map((issue) => ({ in: "body" as const, path: pathOf(issue), message: issue.message }));
    throw new ParserError(found, DEFAULT_LIMITS.issues);
  }
  const original = new Copier();
  const draft = new Draft(original.copy(document));
  const {
    operations = 10_000,
    copied = Math.max(DEFAULT_LIMITS.body, original.size),
    depth = Math.max(DEFAULT_LIMITS.depth, original.depth),
  } = options.limits ?? {};
  if (patch.length > operations) {
    throw new ResponseStatusError(422, `The patch has more operations than the limit of ${operations}.`);
  }

  const values = new Copier(depth);
  const copies = new Copier(depth, copied);
  patch.forEach((operation, at) => {
    try {
      perform(operation, draft, values, copies);
    } catch (error) {
      const subject = `Operation ${at} (${operation.op} ${quote(operation.path)})`;
      throw refusal(error, subject, operation.op === "test" ? 409 : 422);
    }
  });

  let result: unknown;
  try {
    // Shallow values can be stacked into a result too deep to serialize. One last pass finds that.
    result = new Copier(depth).copy(draft.get(""));
  } catch (error) {
    throw refusal(error, "The patch");
  }
  return options.schema ? conform(result, options.schema) : (result as T);
}
