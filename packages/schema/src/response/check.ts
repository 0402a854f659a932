import { validateBounded } from "../readers/bounded/validate.js";
import { shapeOf, strippingOf } from "../read.js";
import { partsOf, type Shape } from "../shape.js";
import type { Schema, SchemaResult, Validation } from "../standard.js";
import { Stripper } from "./strip.js";
import type { Forms } from "./undescribed.js";

/** Whether the library's output may hold, at this level, what is undeclared or what JSON cannot. */
function needsCopy(shape: Shape): boolean {
  switch (shape.kind) {
    case "object":
    case "array":
      return !!(shape.asGiven || shape.loose);
    case "wrapper":
      // What stands in for a value is not always checked.
      return shape.catches || shape.default !== undefined;
    case "literal":
      return shape.values.some((value) => typeof value === "bigint");
    default:
      return ["bigint", "set", "map", "any", "opaque"].includes(shape.kind);
  }
}

/** Has the library validate a result, and copies its output where that may not be plain data with the declared fields only. */
export function libraryCheck(schema: Schema, forms: Forms): (value: unknown) => Validation {
  const output = shapeOf(schema, "output");
  const parts = partsOf([output]);
  if (!parts.some(needsCopy)) return (value) => validateBounded(schema, value);

  const stripsFirst = parts.some((part) => strippingOf(part)?.comesFirst);
  const before =
    stripsFirst && new Stripper({ bigints: false, collections: false }, true).at([shapeOf(schema, "input")]);
  const after = new Stripper(forms, !stripsFirst).at([output]);
  const finishResult = (result: SchemaResult): SchemaResult =>
    result.issues ? result : { value: after(result.value) };
  return (value) => {
    const result = validateBounded(schema, before ? before(value) : value);
    return result instanceof Promise ? result.then(finishResult) : finishResult(result);
  };
}
