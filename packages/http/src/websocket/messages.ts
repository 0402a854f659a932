import { warn } from "@di-http/core/internal";
import {
  compileJsonConversion,
  compileResponseCheck,
  compileRoundingCheck,
  describeIssue,
  findUnsendable,
  requireSendableResult,
  validateBounded,
  type ConversionIssue,
  type Schema,
  type SchemaIssue,
  type SchemaResult,
} from "@di-http/schema/internal";
import type { Settings } from "../pipeline/settings.js";
import { binaryOf, type Content } from "../protocol/content.js";
import { parseJson } from "../request/json.js";
import { after, type MaybePromise } from "../maybe-promise.js";

/** A message as its handler gets it, or else what is wrong with it. */
export type Reading = { readonly value: unknown; readonly fault?: undefined } | { readonly fault: string };

export type Reader = (content: Content) => MaybePromise<Reading>;
export type Writer = (message: unknown) => MaybePromise<Content>;

const describe = (issue: SchemaIssue): string => describeIssue(issue, "The message");

function compileReader(schema: Schema, settings: Settings): Reader {
  const checkRounding = compileRoundingCheck(schema);
  const convert = compileJsonConversion(schema);
  const toReading = (result: SchemaResult, unconverted: ConversionIssue[]): Reading => {
    const issue = result.issues?.[0] ?? unconverted.find(({ isHint }) => !isHint);
    return issue ? { fault: describe(issue) } : (result as Reading);
  };
  return (content) => {
    if (typeof content !== "string") return { fault: "The message is bytes, and this socket takes JSON text." };
    let value: unknown;
    try {
      value = parseJson(content, "The message", settings.limits, settings.serializer);
    } catch (error) {
      return { fault: (error as Error).message };
    }
    const unconverted: ConversionIssue[] = [];
    if (convert) value = convert(value, unconverted);
    checkRounding?.(value, unconverted, () => content);
    return after(validateBounded(schema, value), toReading, unconverted);
  };
}

function compileWriter(schema: Schema, { serializer, limits }: Settings): Writer {
  // The app's serializer has forms of its own for what JSON lacks.
  const unsendable = !serializer && findUnsendable(schema);
  if (unsendable) warn(`A socket fails whenever it sends this: ${unsendable}`);
  const check = compileResponseCheck(schema, { bigints: !serializer, collections: !serializer });
  const toText = (result: SchemaResult): string => {
    if (result.issues) {
      const issues = Array.from(result.issues.slice(0, limits.issues), describe);
      throw new Error(`What was sent does not fit the socket's schema. ${issues.join("; ")}`);
    }
    if (unsendable) requireSendableResult(result.value, schema);
    const text = (serializer ?? JSON).stringify(result.value) as string | undefined;
    if (text === undefined) throw new TypeError(`A message of type ${typeof result.value} cannot be sent as JSON.`);
    return text;
  };
  return (message) => after(check(message), toText);
}

/** `webSocket()` is called for each connection, so what it compiles is kept by app and schema. */
function cached<T>(
  compile: (schema: Schema, settings: Settings) => T,
  plain: T,
): (schema: Schema | undefined, settings: Settings) => T {
  const byApp = new WeakMap<Settings, WeakMap<Schema, T>>();
  return (schema, settings) => {
    if (!schema) return plain;
    if (!byApp.has(settings)) byApp.set(settings, new WeakMap());
    const bySchema = byApp.get(settings)!;
    if (!bySchema.has(schema)) bySchema.set(schema, compile(schema, settings));
    return bySchema.get(schema)!;
  };
}

function writePlain(message: unknown): Content {
  const content = typeof message === "string" ? message : binaryOf(message);
  if (content !== undefined) return content;
  throw new TypeError("This socket sends text or bytes. To send JSON, give webSocket() a schema as `sends`.");
}

export const readerOf = cached<Reader>(compileReader, (value) => ({ value }));
export const writerOf = cached<Writer>(compileWriter, writePlain);
