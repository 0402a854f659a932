import { validateBounded } from "./bounded/validate.js";
import { mapEntries, type Inner } from "../reader.js";
import type { Side, Structure } from "../shape.js";
import { keysOf, type Schema, type SchemaResult, type Validation } from "../standard.js";

/** An object schema put together from parameter decorators, whose fields may come from different libraries. */
export interface FieldsSchema extends Schema {
  /** A field without a schema is taken as it comes. */
  readonly fields: Readonly<Record<string, Schema | undefined>>;
  /** A schema for the whole object, when the route has one as well. */
  readonly base: Schema | undefined;
}

/** Combines several results into one, without a wait when none is pending. */
function combine(results: Validation[], merge: (settled: SchemaResult[]) => SchemaResult): Validation {
  const isPending = results.some((result) => result instanceof Promise);
  return isPending ? Promise.all(results.map(async (result) => result)).then(merge) : merge(results as SchemaResult[]);
}

export function fieldsSchema(fields: FieldsSchema["fields"], base: Schema | undefined): FieldsSchema {
  const names = Object.keys(fields);

  function validate(input: unknown, plenty?: number): Validation {
    const given = (input ?? {}) as Record<string, unknown>;
    if (typeof given !== "object" || Array.isArray(given)) return { issues: [{ message: "Expected an object" }] };
    const whole = base ? validateBounded(base, input, plenty) : { value: given };
    const checked = names.filter((name) => fields[name]);
    const parts = checked.map((name) => validateBounded(fields[name]!, given[name], plenty));

    return combine([whole, ...parts], ([outer, ...inner]): SchemaResult => {
      const issues = [...(outer!.issues ?? [])];
      const value: Record<string, unknown> = outer!.issues ? {} : { ...(outer!.value as object) };
      for (const name of names) if (!(name in value) && name in given) value[name] = given[name];
      inner.forEach((result, at) => {
        const name = checked[at]!;
        if (!result.issues) value[name] = result.value;
        else for (const issue of result.issues) issues.push({ message: issue.message, path: [name, ...keysOf(issue)] });
      });
      return issues.length ? { issues } : { value };
    });
  }

  return { fields, base, "~standard": { vendor: "di-http", validate } };
}

/** Unlike `any`, it asks nothing, so the base alone decides what text becomes. */
const UNCHECKED: Structure = { kind: "intersection", options: [] };

export function fieldsStructure({ fields, base }: FieldsSchema, _side: Side, inner: Inner): Structure {
  const own: Structure = {
    kind: "object",
    fields: mapEntries(fields, (field) => (field ? inner(field) : UNCHECKED)),
    emptyIfAbsent: true,
  };
  return base ? { kind: "intersection", options: [inner(base), own] } : own;
}
