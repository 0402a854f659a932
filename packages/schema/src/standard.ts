/** The part of Standard Schema (standardschema.dev) that validation needs. valibot, zod and arktype all provide it. */
export interface Schema<Input = unknown, Output = Input> {
  readonly "~standard": {
    readonly vendor: string;
    readonly validate: (value: unknown) => SchemaResult<Output> | Promise<SchemaResult<Output>>;
    readonly types?: { readonly input: Input; readonly output: Output } | undefined;
  };
}

/** Test `issues` to tell the two apart: some libraries give a `value` on failure too. */
export type SchemaResult<Output = unknown> =
  | { readonly value: Output; readonly issues?: undefined }
  | { readonly issues: readonly SchemaIssue[] };

/** A result now, or later if the schema is asynchronous. */
export type Validation<Output = unknown> = SchemaResult<Output> | Promise<SchemaResult<Output>>;

export interface SchemaIssue {
  readonly message: string;
  readonly path?: readonly (PropertyKey | { readonly key: PropertyKey })[] | undefined;
}

export type InputOf<S extends Schema> = NonNullable<S["~standard"]["types"]>["input"];
export type OutputOf<S extends Schema> = NonNullable<S["~standard"]["types"]>["output"];

/** Fails where the route is declared, rather than on its first request. */
export function requireSchema<S extends Schema>(schema: S, owner: string): S {
  if (typeof (schema as Schema | undefined)?.["~standard"]?.validate === "function") return schema;
  const hint = schema === undefined ? " An import cycle is the likely cause." : "";
  throw new TypeError(`${owner} needs a Standard Schema (valibot, zod, arktype...) but got ${typeof schema}.${hint}`);
}

/** The keys that lead to the value an issue is about. */
export function keysOf({ path = [] }: SchemaIssue): PropertyKey[] {
  // A copy, because arktype's path is an Array subclass whose `map` invents an element.
  return [...path].map((step) => (typeof step === "object" ? step.key : step));
}

/** An issue's place, as `user.name`; empty for the value as a whole. A key is cut short, since a client may have chosen it. */
export function pathOf(issue: SchemaIssue): string {
  return keysOf(issue)
    .map((key) => String(key).slice(0, 100))
    .join(".");
}

/** Control characters, line separators, and the marks that turn the direction of text. */
const UNPRINTABLE = /[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu;

/**
 * An issue as one short line, fit for a log. Its path and its message may both quote what a user sent.
 * `whole` names the value itself, for an issue that has no path.
 */
export function describeIssue(issue: SchemaIssue, whole = ""): string {
  const line = [pathOf(issue) || whole, issue.message].flatMap((part) => part.slice(0, 500) || []).join(": ");
  return line.replace(UNPRINTABLE, (character) =>
    character === "\n" ? "\\n" : `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`,
  );
}
