import { shapeOf } from "../read.js";
import { alternativesOf, type Shape } from "../shape.js";
import type { Schema } from "../standard.js";

/** Keys of which nothing is known are looked at when the Map is sent. */
function mayBeText(key: Shape): boolean {
  if (key.kind === "literal") return key.values.every((value) => typeof value === "string");
  if (key.kind === "wrapper") return !key.optional && !key.nullable;
  return ["string", "any", "opaque", "union", "intersection"].includes(key.kind);
}

/** What JSON would write as `{}`, or leave out. */
function faultOf(shape: Shape, isWhole: boolean): string | undefined {
  if (shape.kind === "map" && !alternativesOf([shape.keys]).every(mayBeText))
    return "a Map whose keys are not text. Send its entries as an array";
  if (shape.kind === "binary" && shape.isBlob && !isWhole) return "a Blob or a File. Return it as the whole result";
  return shape.kind === "other" && !shape.isData ? `${shape.what}. Transform it into plain data` : undefined;
}

function membersOf(shape: Shape): (readonly [string | number, Shape])[] {
  const named = shape.kind === "object" ? shape.fields : shape.kind === "array" ? shape.items.entries() : [];
  return [...named, ...("rest" in shape && shape.rest ? [["*", shape.rest] as const] : [])];
}

const describe = (path: string, fault: string): string =>
  `JSON cannot hold ${path ? `the response's ${path}` : "the response"}, ${fault}.`;

/** A sentence about the first thing that a response schema allows and that would vanish from JSON without a word. */
export function findUnsendable(schema: Schema): string | undefined {
  const paths = new Map([[shapeOf(schema, "output"), ""]]);
  for (const [place, path] of paths) {
    for (const shape of alternativesOf([place])) {
      const fault = faultOf(shape, !path);
      if (fault) return describe(path, fault);
      for (const [key, member] of membersOf(shape))
        if (!paths.has(member)) paths.set(member, path ? `${path}.${key}` : `${key}`);
    }
  }
  return undefined;
}

function vanishes(value: unknown): boolean {
  if (typeof (value as { toJSON?: unknown } | undefined)?.toJSON === "function") return false;
  if (typeof value !== "object") return typeof value === "symbol" || typeof value === "function";
  return [Blob, RegExp, WeakMap, WeakSet, Promise].some((type) => value instanceof type);
}

/** Throws if a checked result does hold such a thing. A Map has been looked at already, when it was made an object. */
export function requireSendableResult(result: unknown, schema: Schema): void {
  const visit = (value: unknown, shapes: readonly Shape[], path: string): void => {
    if (vanishes(value)) {
      const faults = alternativesOf(shapes).flatMap((shape) => (shape.kind !== "map" && faultOf(shape, !path)) || []);
      if (faults[0]) throw new TypeError(describe(path, faults[0]));
    }
    if (typeof value !== "object" || value === null || !shapes.length || ArrayBuffer.isView(value)) return;
    const members = alternativesOf(shapes).flatMap(membersOf);
    for (const [key, member] of Object.entries(value)) {
      const named = members.filter(([name]) => `${name}` === key);
      const inner = members.flatMap(([name, shape]) => (`${name}` === key || name === "*" ? shape : []));
      // A key that the schema does not name may be a user's text.
      visit(member, inner, `${path && `${path}.`}${named.length ? key : "*"}`);
    }
  };
  visit(result, [shapeOf(schema, "output")], "");
}
