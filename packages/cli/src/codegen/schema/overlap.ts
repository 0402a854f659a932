// How the objects of a union are told apart. An object keeps the unknown fields that may be another member's.
import { resolved, type ObjectShape, type Shape } from "./shape.js";

export function asObject(shape: Shape): ObjectShape | undefined {
  const target = resolved(shape);
  return target.kind === "object" ? target : undefined;
}

function valuesAt({ fields }: ObjectShape, name: string): readonly unknown[] | undefined {
  const field = fields.get(name);
  const shape = field && !field.isOptional ? resolved(field.shape) : undefined;
  return shape?.kind === "values" ? shape.values : undefined;
}

/** The field whose value says which of the objects a value is. */
export function tagOf(objects: readonly ObjectShape[]): string | undefined {
  return [...objects[0]!.fields.keys()].find((name) => {
    const values = objects.flatMap((object) => valuesAt(object, name) ?? [undefined]);
    return !values.includes(undefined) && new Set(values).size === values.length;
  });
}

/** A union takes the first object that fits. Whether `first` could take a value meant for `later`, and drop fields of it. */
export function shadows(first: ObjectShape, later: ObjectShape): boolean {
  const isToldApart = [...first.fields].some(([name, { isOptional }]) => !isOptional && !later.fields.has(name));
  const wouldDrop = first.rest === "dropped" && [...later.fields.keys()].some((name) => !first.fields.has(name));
  return wouldDrop && !isToldApart && tagOf([first, later]) === undefined;
}
