/** zod 4, zod/mini and zod 3. */
import { ANY, instanceOf, leaf, mapEntries, NEVER, TRANSFORMED, UNDECIDED } from "../reader.js";
import type { Constraint, Details, Inner, Rules, Step } from "../reader.js";
import type { Side, Structure } from "../shape.js";
import type { Schema } from "../standard.js";
import { zod3Checks, zod3Def, type Zod3Node } from "./zod3.js";

type Child = "innerType" | "element" | "in" | "out" | "left" | "right" | "keyType" | "valueType";

/** A zod 4 definition. Which of these fields it has depends on its type. */
interface Def extends Record<Child, Node> {
  type: string;
  checks?: Checker[];
  shape: Record<string, Node>;
  catchall?: Node;
  items: Node[];
  rest?: Node | null;
  options: Node[];
  getter: () => Node;
  loose?: boolean;
  preprocessed?: boolean;
  [field: string]: unknown;
}

/** A check's definition. */
interface Check extends Partial<Record<"value" | "minimum" | "maximum" | "length" | "size", number>> {
  check?: string;
  format?: string;
  pattern?: RegExp;
  inclusive?: boolean;
  mime?: string[];
  /** Its author's code, as in `z.stringFormat`. */
  fn?: unknown;
  tx?: (value: unknown) => unknown;
  /** Of a date and time: it may lack an offset, or seconds. */
  local?: boolean;
  precision?: number | null;
}

interface Checker {
  _zod: { def: Check; check(payload: { value: unknown; issues: unknown[] }): unknown };
}

type Metadata = Record<string, unknown>;

interface Node extends Schema, Zod3Node {
  _zod?: {
    def: Def;
    /** The schema that this one is a changed copy of. */
    parent?: Node;
    /** Whether an object's input may lack this field. */
    optin?: string;
    values?: Set<unknown>;
    pattern?: RegExp;
    bag?: { Class?: { prototype?: object } };
    traits: Set<string>;
  };
  meta?: () => Metadata | undefined;
}

/** `Todo.describe("...")` is still a Todo. */
const originalOf = ({ _zod }: Node): Node | undefined =>
  _zod?.parent?._zod?.def === _zod?.def ? _zod?.parent : undefined;

const defOf = (node: Node, side: Side): Def => node._zod?.def ?? (zod3Def(node, side) as Def);

/** A function sees the input first. */
const isPreprocessed = (def: Def, side: Side): boolean => side === "input" && def.in._zod?.def.type === "transform";

export function zodOutline(node: Node, side: Side, inner: Inner): Structure {
  const { _zod } = node;
  const def = defOf(node, side);
  const wrap = (child: Node | Def["getter"]): Structure => ({ kind: "wrapper", inner: inner(child) });
  switch (def.type) {
    case "object":
      return { kind: "object", fields: mapEntries(def.shape, inner), rest: def.catchall && inner(def.catchall) };
    case "record":
      return { kind: "object", fields: new Map(), keys: inner(def.keyType), rest: inner(def.valueType) };
    case "array":
      return { kind: "array", items: [], rest: inner(def.element) };
    case "tuple":
      return { kind: "array", items: def.items.map(inner), rest: def.rest ? inner(def.rest) : NEVER };
    case "set":
      return { kind: "set", rest: inner(def.valueType) };
    case "map":
      return { kind: "map", keys: inner(def.keyType), rest: inner(def.valueType) };
    case "union":
      return { kind: "union", options: def.options.map(inner) };
    case "intersection":
      return { kind: "intersection", options: [inner(def.left), inner(def.right)] };
    case "literal":
    case "enum":
      return { kind: "literal", values: [...(_zod?.values ?? (def.values as unknown[]))] };
    case "template_literal":
      return leaf("string");
    case "custom":
      return _zod?.bag?.Class ? instanceOf(_zod.bag.Class) : leaf(def.type);
    case "pipe":
      return wrap(side === "input" && !isPreprocessed(def, side) ? def.in : def.out);
    case "transform":
      return side === "input" ? ANY : TRANSFORMED;
    case "lazy":
      return wrap(def.getter);
    default:
      return def.innerType ? wrap(def.innerType) : leaf(def.type);
  }
}

function recordRules({ keyType, valueType, partial, mode }: Def, inner: Inner): Rules {
  const loose = mode === "loose";
  const keys = partial || loose ? undefined : keyType._zod?.values;
  if (!keys) return { loose };
  // Over an enum, a record has every key.
  return { fields: new Map(Array.from(keys, (key) => [String(key), inner(valueType)])), keys: undefined, rest: NEVER };
}

function rulesOf({ _zod }: Node, def: Def, side: Side, inner: Inner): Rules {
  const isInput = side === "input";
  switch (def.type) {
    case "object": {
      const isAsked = ([, field]: [string, Node]): boolean => isInput && !!field._zod && !field._zod.optin;
      return {
        required: new Set(
          Object.entries(def.shape)
            .filter(isAsked)
            .map(([key]) => key),
        ),
        loose: def.loose,
      };
    }
    case "record":
      return recordRules(def, inner);
    case "union":
      return { exclusive: !!def.discriminator || def.inclusive === false };
    case "intersection":
      return { pooled: !!_zod };
    case "optional": {
      // In zod 4 a default applies even inside `optional`.
      const isFilled = !isInput && def.innerType._zod?.def.type === "default";
      return { optional: !isFilled, exact: _zod?.traits.has("$ZodExactOptional") };
    }
    case "nonoptional":
      return { optional: false };
    case "nullable":
      return { nullable: true };
    case "default":
    case "prefault":
      return { optional: isInput, default: () => def.defaultValue };
    case "catch":
      return { optional: isInput || undefined, catches: true };
    case "readonly":
      return { preprocessed: isInput && def.preprocessed };
    case "pipe":
      return { preprocessed: isPreprocessed(def, side) };
    default:
      return {};
  }
}

export function zodStructure(node: Node, side: Side, inner: Inner): Structure {
  const original = originalOf(node);
  if (original) return { kind: "wrapper", inner: inner(original) };
  const def = defOf(node, side);
  if (def.type === "success" && side === "output") return leaf("boolean");
  return { ...zodOutline(node, side, inner), ...rulesOf(node, def, side, inner) } as Structure;
}

/** zod's formats that JSON Schema has too. They need no pattern beside them. */
const FORMATS: Record<string, string | undefined> = {
  email: "email",
  url: "uri",
  uuid: "uuid",
  guid: "uuid",
  datetime: "date-time",
  date: "date",
  duration: "duration",
  ipv4: "ipv4",
  ipv6: "ipv6",
  hostname: "hostname",
};

/** zod keeps no name for `trim` and its like, so the function is tried on a sample. */
function changeOf(change: (value: unknown) => unknown): Constraint["change"] {
  try {
    const result = change(" a B ");
    return result === "a B" ? "trim" : result === " a b " || result === " A B " ? "case" : "other";
  } catch {
    return "other";
  }
}

function constraintOf({ check = "", format = "", value, inclusive, ...rest }: Check): Constraint {
  if (/length|size/.test(check)) {
    const exact = rest.length ?? rest.size;
    return { minLength: rest.minimum ?? exact, maxLength: rest.maximum ?? exact };
  }
  switch (check) {
    case "overwrite":
      return { change: changeOf(rest.tx!) };
    case "greater_than":
      return { [inclusive ? "minimum" : "exclusiveMinimum"]: value };
    case "less_than":
      return { [inclusive ? "maximum" : "exclusiveMaximum"]: value };
    case "multiple_of":
      return { multipleOf: value };
    case "mime_type":
      return { contentMediaType: rest.mime };
    case "number_format":
      if (!format.includes("int")) return {};
      return { type: "integer", ...(format === "int32" && { format }), ...(format === "uint32" && { minimum: 0 }) };
    case "string_format":
      return FORMATS[format] && !rest.local && rest.precision !== -1
        ? { format: FORMATS[format] }
        : { pattern: rest.pattern };
    default:
      return {};
  }
}

function metadataOf(node: Node): Metadata {
  const shared = globalThis as { __zod_globalRegistry?: { get(node: Node): Metadata | undefined } };
  return node.meta?.() ?? shared.__zod_globalRegistry?.get(node) ?? {};
}

export function zodDetails(node: Node): Details {
  if (!node._zod)
    return { constraints: zod3Checks(node).map(constraintOf), metadata: { description: node._def.description } };
  const { def, pattern } = node._zod;
  const [metadata, original] = [metadataOf(node), originalOf(node)];
  if (original) {
    const inherited = metadataOf(original);
    return {
      metadata: Object.fromEntries(Object.entries(metadata).filter(([key, value]) => inherited[key] !== value)),
    };
  }
  // A format such as `z.email()` is its own first check.
  const first = def.type === "template_literal" ? { pattern } : constraintOf(def as Check);
  return { constraints: [first, ...(def.checks ?? []).map((check) => constraintOf(check._zod.def))], metadata };
}

const SCALAR = /^(string|number|boolean|bigint|date)$/;
const PLAIN = /^(any|unknown|null|undefined|literal|enum|object|array|union|optional|nullable|default|lazy)$/;

/** A check that runs none of its author's code. */
function isBuiltIn({ check = "", fn, tx }: Check, subject: string): boolean {
  if (!SCALAR.test(subject)) return subject === "array" && check.includes("length");
  return tx ? changeOf(tx) !== "other" : !fn && /length|_than|_format|multiple_of/.test(check);
}

const stepOf =
  ({ _zod }: Checker): Step =>
  (value) => {
    const payload = { value, issues: [] };
    _zod.check(payload);
    return payload.issues.length ? UNDECIDED : payload.value;
  };

export function zodSteps(node: Node): Step[] | undefined {
  if (!node._zod) return undefined;
  const { def, traits } = node._zod;
  if (!(SCALAR.test(def.type) || PLAIN.test(def.type)) || def.coerce || traits.has("$ZodXor")) return undefined;
  if (def.shape && Object.getOwnPropertySymbols(def.shape).length) return undefined;
  // A format such as `z.email()` is its own first check.
  const all = [...(traits.has("$ZodCheck") ? [node as unknown as Checker] : []), ...(def.checks ?? [])];
  const checks = all.filter(({ _zod }) => !/^(meta|describe)$/.test(_zod.def.check!));
  if (!checks.every(({ _zod }) => isBuiltIn(_zod.def, def.type))) return undefined;
  return originalOf(node) ? [] : checks.map(stepOf);
}

/** zod 4 refuses an unsafe integer by itself. */
export const zodIsInteger = (node: Node): boolean =>
  !node._zod && !!node._def.checks?.some(({ kind }) => kind === "int");
