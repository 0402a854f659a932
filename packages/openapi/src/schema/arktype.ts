import type { Schema } from "@di-http/http";
import * as json from "./json-schema.js";
import type { JsonSchema, Side } from "./json-schema.js";
import { asJson } from "./keywords.js";
import { FLAGGED_PATTERN, TRANSFORM, type Reading } from "./reading.js";
import { readWritten, write, type Written } from "./standard.js";

interface Type extends Schema {
  readonly meta: { id?: string };
  readonly internal: { references: Type[] };
  allows(value: unknown): boolean;
}

/** What arktype tells a fallback about a part that JSON Schema lacks. */
interface Unwritable {
  code: string;
  base: Written;
  domain?: string;
  proto?: unknown;
  unit?: unknown;
  value?: unknown;
  pattern?: string;
  flags?: string;
}

/** Carries the reason for a gap through arktype's output, to where the field's path is known. */
const GAP = "x-di-http-gap";

function fallbackFor({ code, base, domain, proto, unit, value, pattern, flags }: Unwritable, side: Side): unknown {
  const or = (schema: JsonSchema | undefined, what: string): object => ({ ...base, ...(schema ?? { [GAP]: what }) });
  switch (code) {
    case "date":
      return { ...base, ...json.DATE };
    case "domain":
      return or(domain === "bigint" ? json.bigint(side) : undefined, `a ${domain}`);
    case "proto":
      return or(json.instanceOf(proto), "an instance of a class");
    case "unit":
      return or(typeof unit === "bigint" || unit === undefined ? json.literals([unit], side) : undefined, "a literal");
    case "defaultValue":
      return asJson(value);
    case "patternFlags":
      return or(flags ? undefined : { pattern }, FLAGGED_PATTERN);
    default:
      // A custom check, or another limit on a part whose type is known.
      return base;
  }
}

const contentOf = ({ $schema: _dialect, $defs: _defs, ...content }: Written): string => JSON.stringify(content);

/** arktype's JSON Schema leaves out `id`, so the types that have one are found again by what they are written as. */
function idsIn(type: Type, written: (type: Type) => Written): Map<string, string> {
  const ids = new Map<string, string>();
  for (const part of type.internal.references) {
    if (!part.meta.id) continue;
    try {
      const schema = written(part);
      // A bare `string` or `object` would match every other.
      const isDistinct = schema.$ref ?? schema.anyOf ?? schema.oneOf ?? schema.enum ?? schema.items;
      if (isDistinct || Object.keys(schema.properties ?? {}).length) ids.set(contentOf(schema), part.meta.id);
    } catch {
      // The pieces of a type inherit its id, and not all of them can be written alone.
    }
  }
  return ids;
}

export function readArktype(type: Type, outer: Reading): JsonSchema {
  const { side } = outer;
  const options = { aliasDefs: true, fallback: { default: (part: Unwritable) => fallbackFor(part, side) } };
  const root = write(type, side, options);
  const ids = idsIn(type, (part) => write(part, side, options));
  // arktype writes the result of a bare morph as `{}`, as it does `unknown`. Only the second is `{}` going in too.
  const unknowns = side === "output" ? blanksIn(write(type, "input", options)) : undefined;
  const morphs = new Set(
    [...blanksIn(root)].flatMap(([path, blank]) => (unknowns && !unknowns.has(path) ? blank : [])),
  );

  const schema = readWritten(root, outer, ({ [GAP]: gap, ...level }, written, reading) => {
    if (gap || morphs.has(written)) reading.gap((gap as string | undefined) ?? TRANSFORM);
    if (json.isNever(written as JsonSchema)) return json.NEVER;
    const id = ids.size ? ids.get(contentOf(written)) : undefined;
    return id && id !== level.$ref?.name ? { ...level, id } : level;
  });
  return json.optional(schema, type.allows(undefined));
}

/** The places, by path, where a schema says nothing of its value. */
function blanksIn(written: Written, path = "", found = new Map<string, Written>()): Map<string, Written> {
  const { properties = {}, items, $defs = {} } = written as Record<string, Record<string, Written> | undefined>;
  const says = ["type", "$ref", "anyOf", "oneOf", "allOf", "enum", "not", GAP].some((keyword) => keyword in written);
  if (!says) found.set(path, written);
  for (const [key, inner] of Object.entries({ ...$defs, ...properties, ...(items && { "*": items }) }))
    blanksIn(inner, `${path}/${key}`, found);
  return found;
}
