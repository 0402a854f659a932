import { warn } from "@di-http/core/internal";
import {
  alternativesOf,
  compileFormConversion,
  compilePartKinds,
  declaredKeysOf,
  JSON_SUFFIX,
  shapeOf,
  type ConversionIssue,
  type Schema,
  type Shape,
} from "@di-http/schema/internal";
import { DEFAULT_LIMITS } from "../request/limits.js";

export type Variables = Readonly<Record<string, unknown>>;

/** The variables that a schema names and that are set. It is shown no others, so a strict object fits too. */
export function variablesFor(schema: Schema, source: object): Variables {
  const names = declaredKeysOf(schema) ?? Object.keys(source);
  const entries = names.map((name) => [name, (source as Variables)[name]] as const);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    // The parser's own message quotes the text.
    throw new SyntaxError("Expected valid JSON");
  }
}

/** The shapes that a variable may have. */
function shapesOf(schema: Schema, name: string): Shape[] {
  const objects = alternativesOf([shapeOf(schema, "input")]).filter((shape) => shape.kind === "object");
  return alternativesOf(objects.flatMap(({ fields, rest }) => fields.get(name) ?? rest ?? []));
}

/** The shapes of the items of the lists among some shapes. */
function itemShapesOf(shapes: readonly Shape[]): Shape[] {
  const lists = shapes.filter((shape) => shape.kind === "array" || shape.kind === "set");
  return alternativesOf(lists.flatMap((list) => ("items" in list ? list.items : []).concat(list.rest ?? [])));
}

/** Whether text may be meant just as it is written. */
function takesAsIs(text: string, shapes: readonly Shape[]): boolean {
  return shapes.some((shape) => {
    if (shape.kind === "literal") return shape.values.includes(text);
    return shape.kind === "wrapper" ? shape.preprocessed : ["string", "any", "opaque"].includes(shape.kind);
  });
}

const isBoolean = (shape: Shape): boolean =>
  shape.kind === "boolean" || (shape.kind === "literal" && shape.values.some((value) => typeof value === "boolean"));

/** One value as a query would spell it: with no space around it, and with `yes` and `no` as `true` and `false`. */
function respell(text: string, shapes: readonly Shape[]): string {
  if (!shapes.length || takesAsIs(text, shapes)) return text;
  const word = text.trim();
  const isAnswer = /^(yes|no)$/i.test(word) && shapes.some(isBoolean) && !takesAsIs(word, shapes);
  return isAnswer ? `${/^y/i.test(word)}` : word;
}

function isJsonList(text: string): boolean {
  try {
    return text.startsWith("[") && Array.isArray(JSON.parse(text));
  } catch {
    return false;
  }
}

/** Brackets around commas or quotes, as in `['a', 'b']`. Addresses such as `[::1],[::2]` do not match. */
const BROKEN_JSON_LIST = /^\[(?=.*[,"'])[^\]]*\]?$/s;

/** A variable as the field of a query: its key, and its text or items. */
function fieldOf(name: string, given: string, shapes: readonly Shape[], isList: boolean): [string, string | string[]] {
  const text = respell(given, shapes);
  if (takesAsIs(text, shapes)) return [name, text];
  const itemShapes = itemShapesOf(shapes);
  if (itemShapes.length && isJsonList(text)) return [name + JSON_SUFFIX, text];
  if (!isList) return [name, text];
  if (BROKEN_JSON_LIST.test(text))
    warn(`${name} looks like a JSON list but is not valid JSON, so its brackets are read as part of its items.`);
  // Text without a comma is left whole, since the schema may take it as it is: `5` or a list of numbers.
  if (text && !text.includes(",")) return [name, respell(text, itemShapes)];
  return [name, text.split(",").flatMap((item) => respell(item.trim(), itemShapes) || [])];
}

/** Converts text to the types that a schema declares. Anything else, such as a Worker's binding, is untouched. */
export function convertVariables(schema: Schema, variables: Variables, issues: ConversionIssue[]): Variables {
  const { depth } = DEFAULT_LIMITS;
  const kindOf = compilePartKinds(schema, depth);
  const texts: [string, unknown][] = [];
  const others: [string, unknown][] = [];
  for (const [name, value] of Object.entries(variables)) {
    if (typeof value === "string") texts.push(fieldOf(name, value, shapesOf(schema, name), kindOf(name) === "list"));
    else others.push([name, value]);
  }
  const converted = compileFormConversion(schema, { depth, parseJson })(Object.fromEntries(texts), issues);
  return { ...(converted as Variables), ...Object.fromEntries(others) };
}

/** Neither an array nor a plain object, of any realm. */
function isInstance(value: unknown): value is object {
  if (typeof value !== "object" || !value || Array.isArray(value)) return false;
  return Object.getPrototypeOf(Object.getPrototypeOf(value) ?? Object.prototype) !== null;
}

/** To apply a default, arktype 2 copies all of its input, and the copy of a binding is dead. This puts the real ones back. */
export function withBindings(output: unknown, schema: Schema, variables: Variables): unknown {
  if (schema["~standard"].vendor !== "arktype") return output;
  const values = output as Record<string, unknown>;
  for (const shape of alternativesOf([shapeOf(schema, "output")])) {
    for (const [name, field] of shape.kind === "object" ? shape.fields : []) {
      const given = variables[name];
      const isTransformed = alternativesOf([field]).some(({ kind }) => kind === "opaque");
      if (isInstance(given) && !isTransformed && values[name]?.constructor === given.constructor) values[name] = given;
    }
  }
  return output;
}
