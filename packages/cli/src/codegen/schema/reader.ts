import { isNode, type SchemaObject } from "../../openapi/model.js";
import { isTarget } from "../../openapi/places.js";
import type { Gaps } from "../gaps.js";
import { isInt64, metadataOf, noteUnchecked, numberOf, stringOf } from "./actions.js";
import { choicesIn, chosen, isChosenIn, isEndless, type Choice } from "./choices.js";
import { childrenOf, isNothing, partsOf, rulesOf, saidBy, typesOf, valuesOf, type Parts } from "./parts.js";
import { NEVER, union, UNKNOWN, type Definition, type Shape, type Side } from "./shape.js";
import { arrayOf, objectOf, type Reading } from "./structures.js";

/** How di-http documents a bigint. */
const DIGITS = "^-?\\d+$";
const BIGINT: Shape = { kind: "bigint" };
/** Choices that stand beside each other multiply. */
const MAX_COMBINATIONS = 256;

const differsBySide = (part: SchemaObject): boolean => !!part.readOnly || !!part.writeOnly || "default" in part;

function annotated(shape: Shape, parts: Parts): Shape {
  const metadata = { ...shape.metadata, ...metadataOf(parts) };
  return Object.keys(metadata).length ? { ...shape, metadata } : shape;
}

function valuesShape(given: readonly unknown[], types: readonly string[] | undefined): Shape {
  // YAML reads `enum: [1, true]` as no text, whatever the type says.
  const isText = types?.every((type) => type === "string" || type === "null");
  const takesNoText = types && !types.includes("string");
  const typed = (value: unknown): unknown => {
    if (isText) return `${value as string}`;
    const isQuoted =
      takesNoText && typeof value === "string" && /^(?:true|false|-?(?:0|[1-9]\d*)(?:\.\d+)?)$/.test(value);
    return isQuoted ? JSON.parse(value) : value;
  };
  const values = given.filter((value) => value !== null).map(typed);
  return union([
    values.length ? { kind: "values", values: values as string[] } : NEVER,
    given.includes(null) ? { kind: "null" } : NEVER,
  ]);
}

export interface ReaderOptions extends Pick<Reading, "isForeign"> {
  /** An `int64` may be a bigint. */
  readonly bigint?: boolean;
}

/** Turns a document's schemas into shapes. */
export class SchemaReader {
  readonly #gaps: Gaps;
  readonly #options: ReaderOptions;
  readonly #ids = new Map<SchemaObject, number>();
  readonly #sameOnBothSides = new Set<SchemaObject>();
  /** By the schemas that they were read from. One that is being read has no shape yet. */
  readonly #shapes = new Map<string, Shape | undefined>();
  readonly #definitions = new Map<string, Definition>();
  /** Named schemas are read in turn, since a chain of them may be deeper than the stack. */
  readonly #unread: (() => void)[] = [];

  constructor(gaps: Gaps, options: ReaderOptions) {
    this.#options = options;
    this.#gaps = gaps;
  }

  /** The shapes that it gives are whole, down to the last definition that they name. */
  reading(side: Side): Reading {
    const { isForeign } = this.#options;
    const inner: Reading = { side, gaps: this.#gaps, isForeign, shapeOf: (schemas) => this.#shapeOf(schemas, inner) };
    const shapeOf = (schemas: readonly unknown[]): Shape => {
      const shape = inner.shapeOf(schemas);
      while (this.#unread.length) this.#unread.pop()!();
      return shape;
    };
    return { ...inner, shapeOf };
  }

  /** The side matters only if something within the parts differs by it. */
  #sideOf(parts: Parts, { side }: Reading): Side | undefined {
    const reached = new Set(parts);
    for (const part of reached)
      for (const child of this.#sameOnBothSides.has(part) ? [] : childrenOf(part)) {
        if (differsBySide(child)) return side;
        reached.add(child);
      }
    for (const part of reached) this.#sameOnBothSides.add(part);
    return undefined;
  }

  #keyOf(parts: Parts, side: Side | undefined): string {
    for (const part of parts) if (!this.#ids.has(part)) this.#ids.set(part, this.#ids.size);
    return [side, ...parts.map((part) => this.#ids.get(part))].join();
  }

  #shapeOf(schemas: readonly unknown[], reading: Reading): Shape {
    const outer = partsOf(schemas, isTarget);
    const side = this.#sideOf(outer, reading);
    const key = this.#keyOf(outer, side);
    if (!this.#shapes.has(key)) this.#shapes.set(key, undefined).set(key, this.#read(outer, undefined, reading));
    // It was met again inside itself, so it needs a name.
    return this.#shapes.get(key) ?? { kind: "reference", definition: this.#define(outer, undefined, reading) };
  }

  #define(outer: Parts, self: SchemaObject | undefined, reading: Reading): Definition {
    const side = this.#sideOf(outer, reading);
    const key = this.#keyOf(outer, side);
    const known = this.#definitions.get(key);
    if (known) return known;
    const definition: Definition = { source: outer[0]!, side, shape: UNKNOWN };
    this.#definitions.set(key, definition);
    this.#unread.push(() => (definition.shape = this.#read(outer, self, reading)));
    return definition;
  }

  /** `self` is the named schema that is being defined, which is opened where any other is referred to. */
  #read(given: Parts, self: SchemaObject | undefined, reading: Reading): Shape {
    const isNamed = (part: SchemaObject): boolean => part !== self && isTarget(part);
    const outer = partsOf(given, isNamed);
    const own = outer.filter((part) => !isNamed(part));
    const [named, ...others] = outer.filter(isNamed);
    const leadsBack = partsOf([named]).some((part) => part === self || isChosenIn(part, outer));
    const isAlias = named && !others.length && !own.flatMap(rulesOf).length && !leadsBack;
    const shape: Shape = isAlias
      ? { kind: "reference", definition: this.#define([named], named, reading) }
      : this.#merged(partsOf(outer), isNamed, reading);
    // In 3.0, `nullable` beside a reference or a choice is meant to add to it.
    const holdsAll = (part: SchemaObject): boolean => partsOf([part], isNamed).length === outer.length;
    const isNullable = own.some((part) => part.nullable === true && (part.type === undefined || holdsAll(part)));
    // The words of a union are not repeated on each member.
    const speaking = own.filter((part) => !isChosenIn(part, outer));
    return annotated(isNullable ? union([shape, { kind: "null" }]) : shape, speaking);
  }

  #merged(parts: Parts, isNamed: (part: SchemaObject) => boolean, reading: Reading): Shape {
    if (parts.some(isNothing)) return NEVER;
    noteUnchecked(parts, this.#gaps);
    const choices = choicesIn(parts);
    if (choices.length) return this.#chosen(choices, parts, reading);

    const types = typesOf(parts);
    const values = valuesOf(parts);
    if (values?.some((value) => Number.isInteger(value) && !Number.isSafeInteger(value)))
      this.#gaps.add("A number cannot hold one of these values exactly, so that value is rounded.", parts[0]!);
    if (values && !values.some(isNode)) return valuesShape(values, types);
    if (values) this.#gaps.add("Only text, numbers and booleans are checked against a list of values.", parts[0]!);
    const isBigint = types?.includes("string") && saidBy(parts, "pattern").includes(DIGITS);
    const shapes = types?.map((type): Shape => {
      if (isBigint && (type === "string" || type === "integer")) return BIGINT;
      if (type === "string") return stringOf(parts, this.#gaps);
      if (type === "number" || type === "integer") {
        const number = numberOf(type === "integer", parts, reading);
        return this.#options.bigint && isInt64(parts) ? union([number, BIGINT]) : number;
      }
      if (type === "boolean" || type === "null") return { kind: type };
      if (type === "array") return arrayOf(parts, reading);
      if (type !== "object") {
        this.#gaps.add(`"${type}" is no type of OpenAPI 3, so any value is taken.`, parts[0]!);
        return UNKNOWN;
      }
      const bases = parts.filter(
        (part) => isNamed(part) && !partsOf([part]).some(({ oneOf, anyOf }) => oneOf ?? anyOf),
      );
      return objectOf(
        parts,
        bases.map((base) => this.#define([base], base, reading)),
        reading,
      );
    });
    if (types && !types.length) this.#gaps.add("Its parts agree on no type, so no value is taken.", parts[0]!);
    return shapes ? union(shapes) : UNKNOWN;
  }

  #chosen(choices: readonly Choice[], parts: Parts, reading: Reading): Shape {
    const choice = choices[0]!;
    const combinations = choices.reduce((product, { members }) => product * members.length, 1);
    const isTooWide = choices.length > 1 && combinations > MAX_COMBINATIONS;
    if (isTooWide || isEndless(choice)) {
      const reason = isTooWide ? `With those beside it, it has ${combinations} forms` : "It is one of its own members";
      this.#gaps.add(`${reason}, so any value is taken.`, choice.owner, choice.keyword);
      return UNKNOWN;
    }
    return union(choice.members.map((member) => reading.shapeOf(chosen(choice, member, parts))));
  }
}
