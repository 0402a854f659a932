import { checkOptions, warnOfExtra } from "@di-http/core/internal";
import { requireSchema, type OutputOf, type Schema } from "@di-http/schema/internal";
import { compileInput } from "../pipeline/input.js";
import { BYTES, FORM, JSON_TYPE, mediaTypeOf, MULTIPART, TEXT } from "../protocol/media-type.js";
import type { BodyDefinition } from "../route/definition.js";
import type { InputDecorator } from "./agreement.js";
import { annotate, type Annotation } from "./annotate.js";
import type { Layer } from "./layer.js";

const input = (layer: Layer): Annotation => annotate({ ...layer, stages: { input: compileInput } });

/** Validates the path parameters, after converting their text to the types that the schema declares. */
export function RequestParam<S extends Schema>(schema: S, ...extra: []): InputDecorator<"params", OutputOf<S>> {
  warnOfExtra("@RequestParam", extra);
  return input({ params: requireSchema(schema, "@RequestParam") });
}

/** Validates the query, after converting its text to the types that the schema declares. */
export function RequestQuery<S extends Schema>(schema: S, ...extra: []): InputDecorator<"query", OutputOf<S>> {
  warnOfExtra("@RequestQuery", extra);
  return input({ query: requireSchema(schema, "@RequestQuery") });
}

/** Validates the headers that the schema names, and lays its output over the rest. */
export function RequestHeader<S extends Schema>(schema: S, ...extra: []): InputDecorator<"headers", OutputOf<S>> {
  warnOfExtra("@RequestHeader", extra);
  return input({ headers: requireSchema(schema, "@RequestHeader") });
}

/** Parses the cookies, validates those that the schema names, and lays its output over the rest. */
export function RequestCookie<S extends Schema>(schema: S, ...extra: []): InputDecorator<"cookies", OutputOf<S>> {
  warnOfExtra("@RequestCookie", extra);
  return input({ cookies: requireSchema(schema, "@RequestCookie") });
}

export interface BodyOptions {
  /** One of the short names, or a media type: a built-in one, any `+json`, or one in the app's `parsers`. JSON by default. */
  type?: "json" | "form" | "multipart" | "text" | "bytes" | `${string}/${string}`;
  /** In bytes, in place of the app's limit. */
  limit?: number;
}

const SHORT_NAMES: Record<string, string> = {
  json: JSON_TYPE,
  form: FORM,
  multipart: MULTIPART,
  text: TEXT,
  bytes: BYTES,
};

export function defineBody(schema: Schema | undefined, { type = "json", limit }: BodyOptions): BodyDefinition {
  if (limit !== undefined && !(limit >= 0)) throw new TypeError(`A body's limit is a number of bytes, not ${limit}.`);
  return { type: SHORT_NAMES[type] ?? mediaTypeOf(type), schema, limit };
}

/** Parses and validates the body. Repeat it for each type that the route takes; any other type is a 415. */
export function RequestBody<S extends Schema>(
  schema: S,
  options: BodyOptions = {},
  ...extra: []
): InputDecorator<"body", OutputOf<S>> {
  warnOfExtra("@RequestBody", extra);
  checkOptions("@RequestBody", options, "type, limit");
  return input({ bodies: [defineBody(requireSchema(schema, "@RequestBody"), options)] });
}
