import { isDeclaredProblem } from "../protocol/declared-problem.js";
import { asStatusError, isStatusError, reasonOf, ResponseStatusError, type ParserError } from "../protocol/errors.js";
import { ResponseEntity } from "./entity.js";
import { problemFields } from "./problem-fields.js";

export const PROBLEM = "application/problem+json";

function declaredFieldsOf(error: unknown): object | undefined {
  const type: unknown = isStatusError(error) && error.constructor;
  return isDeclaredProblem(type) ? problemFields(type, (error as { data?: unknown }).data) : undefined;
}

/** The default answer to an error, as RFC 9457 has it. Only an error that is an answer tells the client anything. */
export function problemOf(error: unknown): ResponseEntity {
  const { status, message, headers, issues } = (asStatusError(error) ?? new ResponseStatusError(500)) as ParserError;
  const body = { title: reasonOf(status), status, detail: message, issues, ...declaredFieldsOf(error) };
  return new ResponseEntity(body, { ...headers, "Content-Type": PROBLEM }, status);
}
