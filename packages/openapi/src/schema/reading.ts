import type { JsonSchema, Side } from "./json-schema.js";

/** What a library's reader is given to turn one level of a schema into JSON Schema. */
export interface Reading {
  readonly side: Side;
  /** Reads a schema inside this one, which may be another library's. `key` is its place, for warnings. */
  inner(node: object, key?: string | number, reader?: Reader): JsonSchema;
  /** Reads the schema that a function gives, as recursion needs. */
  lazy(getter: () => object): JsonSchema;
  /** Reports a part that JSON Schema cannot express, and gives the schema that admits anything. */
  gap(what: string): JsonSchema;
}

export type Reader = (node: never, reading: Reading) => JsonSchema;

export const TRANSFORM = "the result of a transform (pipe it into a schema)";
export const FLAGGED_PATTERN = "a regular expression with flags or non-Unicode syntax";
