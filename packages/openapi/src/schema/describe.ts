import { detailsOf, ENDLESS, partsOf, shapeOf, type Schema, type Shape, type Side } from "@di-http/schema/internal";
import { getGlobalDefs } from "@valibot/to-json-schema";
import { withConstraints, withTrimmedLength } from "./constraints.js";
import { pascalCase } from "./definitions.js";
import { ABSENT, Definition, isNever, type JsonSchema } from "./json-schema.js";
import { annotationsOf, foreignKeywords } from "./keywords.js";
import { structureOf, type Writing } from "./structure.js";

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

const pathOf = (...steps: (string | number | undefined)[]): string =>
  steps.filter((step) => (step ?? "") !== "").join(".");

/** An `id` names any schema. A `title` names one with parts; on a field it is only a label. */
function nameOf({ id, title, properties, anyOf, oneOf, allOf, $ref }: JsonSchema): string | undefined {
  if (typeof id === "string") return id;
  const members = (anyOf ?? oneOf ?? allOf ?? []).filter((member) => member.properties ?? member.$ref);
  const hasParts = properties ?? (members.length > 1 || ($ref && $ref.name === undefined));
  return hasParts && typeof title === "string" ? title : undefined;
}

/** Turns shapes into JSON Schema, for one side of the wire. */
export class Describer {
  readonly #side: Side;
  readonly #hasSerializer: boolean;
  readonly #entries = new Map<Shape, Entry>();
  /** The names that schemas were given from outside. */
  readonly #names = new Map<object | undefined, string>();
  #place = "";

  /** `hasSerializer`: the app writes its responses in a way of its own. */
  constructor(side: Side, named: Readonly<Record<string, object>>, hasSerializer = false) {
    this.#side = side;
    this.#hasSerializer = hasSerializer;
    for (const [name, schema] of Object.entries({ ...getGlobalDefs(), ...named })) this.#names.set(schema, name);
  }

  /** `place` names the recursive schemas that have no name. Never throws: what goes wrong is a gap. */
  describe(schema: Schema, place: string): { schema: JsonSchema; gaps: ReadonlyMap<Gap, string> } {
    const root: Entry = { gaps: new Map() };
    const writing = this.#writingOf(root);
    const shape = shapeOf(schema, this.#side);
    this.#place = pascalCase(place);
    try {
      const isEndless = partsOf([shape]).some((part) => part.kind === "opaque" && part.what === ENDLESS);
      return { schema: isEndless ? writing.gap(ENDLESS) : writing.inner(shape), gaps: root.gaps };
    } catch (error) {
      return { schema: writing.gap(`this schema (${(error as Error).message})`), gaps: root.gaps };
    }
  }

  #writingOf({ gaps }: Entry): Writing {
    const writing: Writing = {
      side: this.#side,
      hasSerializer: this.#hasSerializer,
      inner: (shape, key) => {
        const entry = this.#entries.get(shape) ?? this.#write(shape);
        for (const [gap, path] of entry.gaps) if (!gaps.has(gap)) gaps.set(gap, pathOf(key, path));
        return entry.schema ?? { $ref: (entry.definition ??= new Definition(this.#side, this.#place)) };
      },
      gap: (what) => {
        gaps.set({ what }, "");
        return {};
      },
    };
    return writing;
  }

  #write(shape: Shape): Entry {
    const entry: Entry = { gaps: new Map() };
    this.#entries.set(shape, entry);
    try {
      const writing = this.#writingOf(entry);
      const { constraints = [], metadata, keywords, subschemas = [] } = detailsOf(shape);
      const structure = { ...structureOf(shape, writing), ...foreignKeywords(keywords) };
      for (const [keyword, held] of subschemas)
        structure[keyword] =
          held instanceof Map
            ? Object.fromEntries(Array.from(held, ([key, part]) => [key, writing.inner(part, key)]))
            : writing.inner(held, "*");
      const id = this.#names.get(shape.origin?.node) ?? metadata?.id;
      const schema = { ...withConstraints(structure, constraints, writing), ...annotationsOf({ ...metadata, id }) };
      entry.schema = this.#hoisted(this.#side === "input" ? withTrimmedLength(schema, constraints) : schema, entry);
      return entry;
    } finally {
      if (!entry.schema) this.#entries.delete(shape);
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
