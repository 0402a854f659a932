import type { Schema } from "@di-http/http";
import { readArktype } from "./arktype.js";
import { Definition, pascalCase } from "./definitions.js";
import { readFields } from "./fields.js";
import { ABSENT, isNever, type JsonSchema, type Side } from "./json-schema.js";
import type { Reader, Reading } from "./reading.js";
import { readStandard } from "./standard.js";
import { readValibot } from "./valibot.js";
import { readZod } from "./zod.js";

const READERS: Record<string, Reader | undefined> = {
  valibot: readValibot,
  zod: readZod,
  arktype: readArktype,
  "di-http": readFields,
};

/** A schema that builds a new copy of itself at every level has no end. */
const MAX_DEPTH = 1000;

/** A part that could not be described. */
export interface Gap {
  readonly what: string;
}

/** One schema, read once however many routes use it. */
interface Entry {
  /** Absent while it is being read. */
  schema?: JsonSchema;
  definition?: Definition;
  /** Each with the path of its field. */
  readonly gaps: Map<Gap, string>;
}

/** An `id` names any schema. A `title` names one with parts; on a field it is only a label. */
function nameOf({ id, title, properties, anyOf, oneOf, allOf, $ref }: JsonSchema): string | undefined {
  if (typeof id === "string") return id;
  const members = (anyOf ?? oneOf ?? allOf ?? []).filter((member) => member.properties ?? member.$ref);
  const hasParts = properties ?? (members.length > 1 || ($ref && $ref.name === undefined));
  return hasParts && typeof title === "string" ? title : undefined;
}

/** Turns the schemas of any library into JSON Schema, for one side of the wire. */
export class Describer {
  readonly #side: Side;
  readonly #entries = new Map<object, Entry>();
  #place = "";
  #depth = 0;

  constructor(side: Side) {
    this.#side = side;
  }

  /** `place` names the recursive schemas that have no name. Never throws: what goes wrong is a gap. */
  describe(schema: Schema, place: string): { schema: JsonSchema; gaps: ReadonlyMap<Gap, string> } {
    const root: Entry = { gaps: new Map() };
    const reading = this.#readingOf(root);
    this.#place = pascalCase(place);
    try {
      return { schema: reading.inner(schema), gaps: root.gaps };
    } catch (error) {
      return { schema: reading.gap(`this schema (${(error as Error).message})`), gaps: root.gaps };
    }
  }

  #readingOf({ gaps }: Entry): Reading {
    const reading: Reading = {
      side: this.#side,
      inner: (node, key, reader = READERS[(node as Schema)["~standard"].vendor] ?? readStandard) => {
        const entry = this.#entries.get(node) ?? this.#read(node, reader);
        for (const [gap, path] of entry.gaps)
          if (!gaps.has(gap)) gaps.set(gap, [key ?? "", path].filter((step) => step !== "").join("."));
        return entry.schema ?? { $ref: (entry.definition ??= new Definition(this.#side, this.#place)) };
      },
      lazy: (getter) => reading.inner(getter, undefined, readLazy),
      gap: (what) => {
        gaps.set({ what }, "");
        return {};
      },
    };
    return reading;
  }

  #read(node: object, reader: Reader): Entry {
    if (this.#depth >= MAX_DEPTH) throw new Error("it nests without end; let its lazy parts return one shared schema");
    const entry: Entry = { gaps: new Map() };
    this.#entries.set(node, entry);
    this.#depth++;
    try {
      entry.schema = this.#hoisted(reader(node as never, this.#readingOf(entry)), entry);
      return entry;
    } finally {
      this.#depth--;
      if (!entry.schema) this.#entries.delete(node);
    }
  }

  /** A reference in place of a schema that is named, or was met again inside itself. */
  #hoisted(schema: JsonSchema, { definition }: Entry): JsonSchema {
    const { id: _id, ...body } = schema;
    const name = nameOf(schema);
    if ((name === undefined && !definition) || isNever(body)) return body;
    // Naming a recursive schema from outside its cycle names the cycle.
    const cycle = body.$ref && body.$ref.name === undefined && !definition ? body.$ref : undefined;
    const target = cycle ?? definition ?? new Definition(this.#side, this.#place);
    target.body = cycle ? { ...cycle.body, ...body, $ref: cycle.body.$ref } : body;
    target.name = name;
    return { $ref: target, [ABSENT]: body[ABSENT] };
  }
}

function readLazy(getter: () => object, reading: Reading): JsonSchema {
  let node: object;
  try {
    node = getter();
  } catch (error) {
    // Out of stack. Going on from here would try every other branch to the same depth.
    if (error instanceof RangeError) throw error;
    return reading.gap("a lazy schema that depends on its input");
  }
  return reading.inner(node);
}
