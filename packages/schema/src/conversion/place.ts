import { shapeOf } from "../read.js";
import { alternativesOf, isNever, isOptional, literalsOf, partsOf, type Kind, type Shape } from "../shape.js";
import type { Schema } from "../standard.js";

type Container = Extract<Shape, { kind: "object" | "array" | "set" | "map" }>;
type PlaceOf = (shapes: readonly Shape[]) => Place;

const BEYOND_JSON: readonly Kind[] = ["date", "bigint", "set", "map"];

/** The kinds of value that a shape takes by itself. A word among literals is matched as it stands, so it is no `string`. */
function kindsOf(shape: Shape): Kind[] {
  if (shape.kind === "literal")
    return shape.values.flatMap((value) => (typeof value === "string" ? "literal" : (typeof value as Kind)));
  // A function that sees the input first is given it as it came.
  if (shape.kind === "opaque" || (shape.kind === "wrapper" && shape.preprocessed)) return ["any"];
  return shape.kind === "wrapper" || "options" in shape ? [] : [shape.kind];
}

/** The shapes that the input itself meets. */
const takersOf = (shapes: readonly Shape[]): Shape[] =>
  alternativesOf(shapes, (shape) => kindsOf(shape).includes("any"));

/** An object's fields, or a tuple's by position. */
function namedIn(shape: Container): ReadonlyMap<string, Shape> {
  if (shape.kind === "object") return shape.fields;
  return new Map(shape.kind === "array" ? shape.items.map((item, at) => [`${at}`, item]) : []);
}

/** What the lists at one place hold, or the objects. */
export class Members {
  /** The keys that have a schema of their own. */
  readonly names: readonly string[];
  /** Other keys reach the handler too. */
  readonly isOpen: boolean;
  readonly #containers: readonly Container[];
  readonly #placeOf: PlaceOf;
  #named: Map<string, Place> | undefined;
  #others: Place | undefined;

  constructor(containers: readonly Container[], placeOf: PlaceOf) {
    this.#containers = containers;
    this.#placeOf = placeOf;
    this.names = [...new Set(containers.flatMap((shape) => [...namedIn(shape).keys()]))];
    this.isOpen = containers.some((shape) => (shape.rest ? !isNever(shape.rest) : "loose" in shape && shape.loose));
  }

  at(key: string): Place {
    this.#named ??= new Map(this.names.map((name) => [name, this.#find(name)]));
    return this.#named.get(key) ?? (this.#others ??= this.#find());
  }

  /** The place of a Map's keys. */
  get keys(): Place {
    return this.#placeOf(this.#containers.flatMap((shape) => (shape.kind === "map" ? shape.keys : [])));
  }

  #find(key?: string): Place {
    return this.#placeOf(this.#containers.flatMap((shape) => namedIn(shape).get(key!) ?? shape.rest ?? []));
  }
}

/** What a schema takes at one place in a value, where any of several shapes may describe it. */
export class Place {
  readonly shapes: readonly Shape[];
  /** Empty where the schema says nothing. */
  readonly kinds: ReadonlySet<Kind>;
  /** Something here or below is of a kind that JSON cannot spell. */
  readonly exceedsJson: boolean;
  readonly literals: ReadonlySet<unknown>;
  /** Any text at all fits, as far as its type goes. */
  readonly takesText: boolean;
  readonly isOptional: boolean;
  /** The schema has an answer of its own for what does not fit. */
  readonly catches: boolean;
  /** Present if it takes an array or a Set. */
  readonly list: Members | undefined;
  /** Present if it takes an object or a Map. */
  readonly object: Members | undefined;
  readonly #placeOf: PlaceOf;
  /** For each object of a union, the words that its tags allow. */
  readonly #tagged: readonly { shape: Shape; tags: (readonly [key: string, words: string[]])[] }[];

  constructor(shapes: readonly Shape[], placeOf: PlaceOf) {
    const alternatives = takersOf(shapes);
    const membersOf = (...kinds: Container["kind"][]): Members | undefined => {
      const containers = alternatives.filter((shape): shape is Container => kinds.includes(shape.kind as never));
      return containers.length ? new Members(containers, placeOf) : undefined;
    };
    const objects = alternatives.filter((shape) => shape.kind === "object");
    this.shapes = shapes;
    this.kinds = new Set(alternatives.flatMap(kindsOf));
    this.exceedsJson = partsOf(shapes).some((shape) => kindsOf(shape).some((kind) => BEYOND_JSON.includes(kind)));
    this.literals = new Set(alternatives.flatMap((shape) => (shape.kind === "literal" ? shape.values : [])));
    this.takesText = this.kinds.has("string") || this.kinds.has("any");
    this.isOptional = shapes.some((shape) => isOptional(shape));
    this.catches = alternatives.some((shape) => shape.kind === "wrapper" && shape.catches);
    this.list = membersOf("array", "set");
    this.object = membersOf("object", "map");
    this.#placeOf = placeOf;
    this.#tagged = (objects.length > 1 ? objects : []).map((shape) => ({
      shape,
      tags: [...shape.fields].flatMap(([key, field]) => {
        const values = literalsOf(field);
        return values ? [[key, values.map(String)] as const] : [];
      }),
    }));
  }

  /** A place of which the schema says nothing. */
  get unknown(): Place {
    return this.#placeOf([]);
  }

  /** The members of `value`. In a union of objects, a tag such as `type: "circle"` tells which of them the rest follow. */
  fieldsOf(value: Readonly<Record<string, unknown>>): Members | undefined {
    if (!this.#tagged.length) return this.object;
    const fits = ([key, words]: readonly [string, string[]]): boolean =>
      typeof value[key] === "object" || value[key] === undefined || words.includes(`${value[key] as string}`);
    const fitting = this.#tagged.flatMap(({ shape, tags }) => (tags.every(fits) ? shape : []));
    return fitting.length && fitting.length < this.#tagged.length ? this.#placeOf(fitting).object : this.object;
  }
}

/** The place of a whole value. Those inside it are made when first needed and once, so that recursion costs nothing. */
export function rootOf(schema: Schema): Place {
  const ids = new Map<Shape, number>();
  const places = new Map<string, Place>();
  const placeOf: PlaceOf = (given) => {
    const shapes = [...new Set(given)];
    for (const shape of shapes) if (!ids.has(shape)) ids.set(shape, ids.size);
    const key = shapes.map((shape) => ids.get(shape)).join();
    if (!places.has(key)) places.set(key, new Place(shapes, placeOf));
    return places.get(key)!;
  };
  return placeOf([shapeOf(schema, "input")]);
}

/** The keys that an object schema names, or nothing if it asks about others too. */
export function declaredKeysOf(schema: Schema): string[] | undefined {
  const alternatives = takersOf([shapeOf(schema, "input")]);
  const objects = alternatives.filter((shape) => shape.kind === "object");
  const isOpen = objects.some(({ fields, rest, loose }) => (rest ? !isNever(rest) : loose && !fields.size));
  if (isOpen || alternatives.flatMap(kindsOf).includes("any")) return undefined;
  return [...new Set(objects.flatMap(({ fields }) => [...fields.keys()]))];
}
