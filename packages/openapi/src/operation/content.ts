import type { AppOptions } from "@di-http/http";
import { isJson, mediaTypeOf } from "@di-http/http/internal";
import { BYTES } from "./media-types.js";
import { BINARY, object, resolved, type JsonSchema } from "../schema/json-schema.js";

export type Content = Record<string, { schema: JsonSchema; [field: string]: unknown }>;

export const ANY_CONTENT: Content = { "*/*": { schema: {} } };

/** A body that is not JSON or a form is text or bytes on the wire. A schema of anything else says what it decodes to. */
export function opaque(type: string, schema: JsonSchema = {}): JsonSchema {
  const { type: kind, format } = resolved(schema);
  const isText = /^text\/|[/+](xml|yaml|x-ndjson|jsonl)$/.test(type);
  if (kind === "string" && (isText || format === "binary")) return schema;
  const wire = isText ? { type: "string" } : BINARY;
  return type === BYTES || !Object.keys(schema).length
    ? wire
    : { ...wire, contentMediaType: type, contentSchema: schema };
}

/** The app's own writer for a JSON media type, if it has one. */
function writerOf(type: string, { serializer, serializers = {} }: AppOptions): ((value: never) => unknown) | undefined {
  const own = Object.entries(serializers).find(([key]) => mediaTypeOf(key) === type);
  return own?.[1] ?? (serializer && ((value) => serializer.stringify(value)));
}

const PROBE = { someKey: ["value", 1] };
const isProbe = (value: unknown): boolean => JSON.stringify(value) === JSON.stringify(PROBE);

/**
 * A result's schema as the app writes it; nothing if that cannot be told. A writer is tried on a sample, which shows
 * whether it leaves a value as it is or puts it in an envelope, as superjson does.
 */
export function asWritten(type: string, schema: JsonSchema, options: AppOptions): JsonSchema | undefined {
  const write = isJson(type) && writerOf(type, options);
  if (!write) return schema;
  try {
    const text = write(PROBE as never) as string | Uint8Array;
    const written = JSON.parse(typeof text === "string" ? text : new TextDecoder().decode(text)) as object;
    if (isProbe(written)) return schema;
    const [key] = Object.entries(written).find(([, value]) => isProbe(value)) ?? [];
    return key === undefined ? undefined : { ...object([[key, schema]]), required: [key] };
  } catch {
    return undefined;
  }
}
