// Standard Schema says nothing of what a schema holds, so each library has a reader. This file chooses among them.
// A library's files export only functions, since the CLI's compile/unused.ts replaces them in a bundle without that library.
import { ANY, INPUT_DEPENDENT } from "./reader.js";
import type { Details, Inner, ReadDetails, ReadSteps, ReadStructure, Step, Stripping } from "./reader.js";
import {
  arktypeDetails,
  arktypeIsInteger,
  arktypeOutline,
  arktypeSteps,
  arktypeStripping,
  arktypeStructure,
} from "./readers/arktype.js";
import { fieldsStructure } from "./readers/fields.js";
import { jsonSchemaDetails, jsonSchemaIsInteger, jsonSchemaStructure } from "./readers/json-schema.js";
import { valibotDetails, valibotIsInteger, valibotOutline, valibotSteps, valibotStructure } from "./readers/valibot.js";
import { zodDetails, zodIsInteger, zodOutline, zodSteps, zodStructure } from "./readers/zod.js";
import type { Shape, Side, Structure } from "./shape.js";
import type { Schema } from "./standard.js";

type ByVendor<Job> = Readonly<Record<string, Job | undefined>>;
type Origin = NonNullable<Shape["origin"]>;

const OUTLINE: ByVendor<ReadStructure> = { valibot: valibotOutline, zod: zodOutline, arktype: arktypeOutline };
const STRUCTURE: ByVendor<ReadStructure> = { valibot: valibotStructure, zod: zodStructure, arktype: arktypeStructure };
const DETAILS: ByVendor<ReadDetails> = { valibot: valibotDetails, zod: zodDetails, arktype: arktypeDetails };
const STEPS: ByVendor<ReadSteps> = { valibot: valibotSteps, zod: zodSteps, arktype: arktypeSteps };
const IS_INTEGER: ByVendor<(node: never) => boolean> = {
  valibot: valibotIsInteger,
  zod: zodIsInteger,
  arktype: arktypeIsInteger,
};
const STRIPPING: ByVendor<(node: never) => Stripping> = { arktype: arktypeStripping };

/** A schema that builds a new copy of itself at every level has no end. It is cut off after this many parts. */
const MAX_PARTS = 20_000;
export const ENDLESS = "a schema that nests without end (let its lazy parts return one shared schema)";

const isGetter = (node: object): node is () => object => typeof node === "function" && !("~standard" in node);

/** An object with `~standard` alone, as the libraries' own JSON Schema adapters make, has nothing for its vendor's reader. */
function vendorOf(node: object): string {
  const isNative = ["~run", "_zod", "_def", "inner", "fields"].some((mark) => mark in node);
  return (isNative && (node as Partial<Schema>)["~standard"]?.vendor) || "";
}

/** Gives a function that reads each schema once, so that those that share a part share its shape. */
function shapeReader(readerOf: (vendor: string) => ReadStructure): (schema: object, side: Side) => Shape {
  const known = { input: new WeakMap<object, Shape>(), output: new WeakMap<object, Shape>() };
  const structureOf = ({ node, vendor, side }: Origin, inner: Inner): Structure =>
    isGetter(node) ? { kind: "wrapper", inner: inner(node()) } : readerOf(vendor)(node as never, side, inner);

  return (schema, side) => {
    const unread: { origin: Origin }[] = [];
    const inner: Inner = (node) => {
      if (!known[side].has(node)) {
        const shape = { origin: { node, vendor: vendorOf(node), side } };
        known[side].set(node, shape as Shape);
        unread.push(shape);
      }
      return known[side].get(node)!;
    };
    const root = inner(schema);
    let isWhole = true;
    for (const [at, shape] of unread.entries()) {
      try {
        Object.assign(shape, at < MAX_PARTS ? structureOf(shape.origin, inner) : { kind: "opaque", what: ENDLESS });
      } catch (error) {
        const what = isGetter(shape.origin.node) ? INPUT_DEPENDENT.what : `this schema (${(error as Error).message})`;
        Object.assign(shape, { kind: "opaque", what });
        isWhole = false;
      }
    }
    // A lazy part may have failed only because its module is still loading.
    if (!isWhole) for (const { origin } of unread) known[side].delete(origin.node);
    return root;
  };
}

/** What a schema takes or gives. */
export const shapeOf = /* @__PURE__ */ shapeReader(
  (vendor) => STRUCTURE[vendor] ?? (vendor === "di-http" ? fieldsStructure : jsonSchemaStructure),
);

/** Outlines alone, for a browser. There another library's schema is `any`: its JSON Schema could name no Date or bigint to revive. */
export const outlineOf = /* @__PURE__ */ shapeReader((vendor) => OUTLINE[vendor] ?? (() => ANY));

/** The checks and the author's words on one level of a shape. */
export function detailsOf({ origin }: Shape): Details {
  if (!origin) return {};
  const { node, vendor, side } = origin;
  return (DETAILS[vendor] ?? jsonSchemaDetails)(node as never, side, (child) => shapeOf(child, side));
}

export function stepsOf({ origin }: Shape): Step[] | undefined {
  return !origin || isGetter(origin.node) ? [] : STEPS[origin.vendor]?.(origin.node as never);
}

export function strippingOf({ origin }: Shape): Stripping | undefined {
  return origin && STRIPPING[origin.vendor]?.(origin.node as never);
}

/** Whether one level of a shape asks for an integer, and would take one too long for a number to hold exactly. */
export function isInteger({ origin }: Shape): boolean {
  return !!origin && !isGetter(origin.node) && (IS_INTEGER[origin.vendor] ?? jsonSchemaIsInteger)(origin.node as never);
}
