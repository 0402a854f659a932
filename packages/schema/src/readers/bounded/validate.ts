import type { Schema, Validation } from "../../standard.js";
import { validateArktype } from "./arktype.js";
import { validateArktype2 } from "./arktype2.js";
import { validateValibot } from "./valibot.js";
import { validateZod } from "./zod.js";
import { validateZod3 } from "./zod3.js";

/** One more than an answer shows by default, which tells that there are more. */
const PLENTY = 101;

/**
 * Validates data from outside, with work and memory in proportion to its size. The verdict and the output are the
 * library's own, but the search for issues ends once there are `plenty`. A schema of another library is simply run.
 */
export function validateBounded<Output>(
  schema: Schema<unknown, Output>,
  value: unknown,
  plenty = PLENTY,
): Validation<Output> {
  return validate(schema, value, plenty) as Validation<Output>;
}

function validate(schema: Schema, value: unknown, plenty: number): Validation {
  const standard = schema["~standard"];
  const { vendor } = standard;
  if (vendor === "valibot" && "~run" in schema) return validateValibot(schema as never, value, plenty);
  if (vendor === "zod" && "_zod" in schema) return validateZod(schema as never, value, plenty);
  if (vendor === "zod" && "_parse" in schema) return validateZod3(schema as never, value, plenty);
  if (vendor === "arktype" && "traverseApply" in schema) return validateArktype2(schema as never, value, plenty);
  if (vendor === "arktype" && "$" in schema) return validateArktype(schema as never, value, plenty);
  // Our own schemas take the number too. To Standard Schema a second argument is options.
  if (vendor.startsWith("di-http")) return (standard.validate as (...given: unknown[]) => Validation)(value, plenty);
  return standard.validate(value);
}
