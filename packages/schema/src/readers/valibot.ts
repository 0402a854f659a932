import { INPUT_DEPENDENT, instanceOf, leaf, mapEntries, NEVER, patternFor, TRANSFORMED, UNDECIDED } from "../reader.js";
import type { Constraint, Details, Inner, Rules, Step } from "../reader.js";
import type { Side, Structure } from "../shape.js";
import type { Schema, SchemaResult, Validation } from "../standard.js";

/** A schema or an action. Which of these fields it has depends on its type. */
interface Node extends Schema, Record<"wrapped" | "item" | "key" | "value", Node> {
  kind: "schema" | "validation" | "transformation" | "metadata";
  type: string;
  pipe?: Node[];
  entries: Record<string, Node>;
  items: Node[];
  options: Node[];
  rest?: Node;
  class: { prototype?: object };
  getter: () => Node;
  metadata?: Record<string, unknown>;
  "~run": (dataset: { value: unknown; typed?: boolean }, config: object) => Validation;
  [field: string]: unknown;
}

/** Transformations that change only the TypeScript type, and those that change a value but keep its type. */
const KEEPS_VALUE = /^(brand|flavor|readonly|guard)$/;
const KEEPS_TYPE = /^(trim.*|normalize|to_(lower|upper)_case|to_m(in|ax)_value|(filter|sort)_items)$/;
const MAY_BE_MISSING = /^(optional|exact_optional|nullish)$/;

const flatten = (node: Node): Node[] => node.pipe?.flatMap(flatten) ?? [node];
const changesValue = ({ kind, type }: Node): boolean => kind === "transformation" && !KEEPS_VALUE.test(type);
const changesType = (step: Node): boolean =>
  step.kind === "schema" || (changesValue(step) && !KEEPS_TYPE.test(step.type));

/** A pipe takes what its first schema takes, and gives what the last step that decides the type gives. */
function pipeStructure([first, ...rest]: Node[], side: Side, inner: Inner): Structure {
  const step = (side === "output" && rest.flatMap(flatten).findLast(changesType)) || first!;
  if (step.kind === "schema") return { kind: "wrapper", inner: inner(step) };
  const result = /^(?:to|parse)_(string|number|boolean|bigint|date)$/.exec(step.type)?.[1];
  return result ? leaf(result) : step.type === "stringify_json" ? leaf("string") : TRANSFORMED;
}

function wrapperRules({ type, default: given }: Node, side: Side): Rules {
  const [takesUndefined, takesNull] = [!type.endsWith("nullable"), type.includes("null")];
  const admits = !type.startsWith("non_");
  const isFilled = side === "output" && given !== undefined;
  return {
    optional: takesUndefined ? admits && !isFilled : undefined,
    nullable: takesNull && !(isFilled && given !== null && typeof given !== "function") ? admits : undefined,
    exact: type === "exact_optional",
    default: takesUndefined ? given : undefined,
  };
}

export function valibotOutline(node: Node, side: Side, inner: Inner): Structure {
  const { type, entries, items } = node;
  if (node.pipe) return pipeStructure(node.pipe, side, inner);
  if (node.wrapped) return { kind: "wrapper", inner: inner(node.wrapped) };
  const rest = node.rest && inner(node.rest);
  if (items) return { kind: "array", items: items.map(inner), rest };
  if (entries) return { kind: "object", fields: mapEntries(entries, inner), rest };
  switch (type) {
    case "array":
      return { kind: "array", items: [], rest: inner(node.item) };
    case "record":
      return { kind: "object", fields: new Map(), keys: inner(node.key), rest: inner(node.value) };
    case "set":
      return { kind: "set", rest: inner(node.value) };
    case "map":
      return { kind: "map", keys: inner(node.key), rest: inner(node.value) };
    case "union":
    case "variant":
      return { kind: "union", options: node.options.map(inner) };
    case "intersect":
      return { kind: "intersection", options: node.options.map(inner) };
    case "literal":
    case "picklist":
    case "enum":
      return { kind: "literal", values: node.options ?? [node.literal] };
    case "instance":
      return instanceOf(node.class);
    case "lazy":
      // What it gives for no input need not be what it gave for a result.
      if (side === "output" && node.getter.length) return INPUT_DEPENDENT;
      return { kind: "wrapper", inner: inner(node.getter) };
    default:
      return leaf(type);
  }
}

function rulesOf(node: Node, side: Side): Rules {
  const { type, entries, items, pipe, wrapped } = node;
  if (pipe || !(wrapped ?? entries ?? items)) return {};
  if (wrapped) return wrapperRules(node, side);
  const isClosed = type.startsWith("strict_") || (type === "tuple" && side === "output");
  const others = { ...(isClosed && { rest: NEVER }), loose: type.startsWith("loose_") };
  if (items) return others;
  const isAsked = (field: Node): boolean =>
    side === "input" && !MAY_BE_MISSING.test(field.type) && !("fallback" in field);
  return { ...others, required: new Set(Object.keys(entries).filter((key) => isAsked(entries[key]!))) };
}

export function valibotStructure(node: Node, side: Side, inner: Inner): Structure {
  const own = { ...valibotOutline(node, side, inner), ...rulesOf(node, side) } as Structure;
  if (!("fallback" in node)) return own;
  return { kind: "wrapper", inner: own, catches: true, optional: side === "input" || undefined };
}

const FORMATS: Record<string, string | undefined> = {
  email: "email",
  rfc_email: "email",
  url: "uri",
  uuid: "uuid",
  ipv4: "ipv4",
  ipv6: "ipv6",
  iso_date: "date",
  iso_timestamp: "date-time",
};

/** The checks whose requirement is the value of these keywords. */
const KEYWORDS: Record<string, string[] | undefined> = {
  min_length: ["minLength"],
  max_length: ["maxLength"],
  length: ["minLength", "maxLength"],
  min_size: ["minLength"],
  max_size: ["maxLength"],
  size: ["minLength", "maxLength"],
  min_entries: ["minProperties"],
  max_entries: ["maxProperties"],
  entries: ["minProperties", "maxProperties"],
  min_value: ["minimum"],
  max_value: ["maximum"],
  gt_value: ["exclusiveMinimum"],
  lt_value: ["exclusiveMaximum"],
  multiple_of: ["multipleOf"],
  value: ["const"],
  values: ["enum"],
};

function constraintOf(step: Node): Constraint {
  const { type, requirement } = step;
  if (changesValue(step)) return { change: type === "trim" ? type : type.endsWith("_case") ? "case" : "other" };
  if (FORMATS[type]) return { format: FORMATS[type] };
  if (KEYWORDS[type]) return Object.fromEntries(KEYWORDS[type].map((keyword) => [keyword, requirement]));
  switch (type) {
    case "integer":
      return { type };
    case "safe_integer":
      return { type: "integer", minimum: Number.MIN_SAFE_INTEGER, maximum: Number.MAX_SAFE_INTEGER };
    case "empty":
      return { maxLength: 0 };
    case "non_empty":
      return { minLength: 1 };
    case "not_value":
      return { not: { const: requirement } };
    case "not_values":
      return { not: { enum: requirement } };
    case "base64":
      return { contentEncoding: type };
    case "mime_type":
      return { contentMediaType: requirement };
    case "starts_with":
    case "ends_with":
    case "includes":
      return { pattern: patternFor(type, requirement as string) };
    default:
      if (!(requirement instanceof RegExp)) return {};
      // The flags of valibot's own expressions are nothing that a schema's author could be warned about.
      return type === "regex" || !/[ims]/.test(requirement.flags) ? { pattern: requirement } : {};
  }
}

export function valibotDetails({ pipe = [] }: Node, side: Side): Details {
  const [first, ...rest] = pipe;
  if (!first) return {};
  // The first schema reports its own checks. What it does to the value still bears on the checks that follow.
  const changes =
    side === "input"
      ? flatten(first)
          .slice(1)
          .filter((step) => changesValue(step) || changesType(step))
      : [];
  const steps = [...changes, ...rest.flatMap(flatten)];
  const end = steps.findIndex(changesType);
  const own =
    side === "output" ? steps.slice(steps.findLastIndex(changesType) + 1) : end < 0 ? steps : steps.slice(0, end);
  const notes = rest.filter(({ kind }) => kind === "metadata");
  return {
    constraints: own.filter(({ kind }) => kind !== "metadata").map(constraintOf),
    metadata: Object.fromEntries(
      notes.flatMap((note) => Object.entries(note.metadata ?? { [note.type]: note[note.type] })),
    ),
  };
}

const SCALAR = /^(string|number|boolean|bigint|date)$/;

/** An action that runs none of its author's code, and gives the same answer when it is asked again. */
function isBuiltIn({ kind, type, requirement }: Node, { type: subject }: Node): boolean {
  if (subject === "array") return /^((min_|max_)?length|non_empty)$/.test(type);
  if (!SCALAR.test(subject) || (requirement instanceof RegExp && (requirement.global || requirement.sticky)))
    return false;
  return kind === "validation" ? !type.includes("check") : KEEPS_TYPE.test(type);
}

const stepOf =
  (action: Node): Step =>
  (value) => {
    const result = action["~run"]({ typed: true, value }, {}) as SchemaResult;
    return result.issues ? UNDECIDED : result.value;
  };

export function valibotSteps(node: Node): Step[] | undefined {
  const doesSomething = ({ kind, type }: Node): boolean =>
    kind !== "metadata" && !/^(brand|flavor|readonly)$/.test(type);
  const replacesNull = node.type.includes("null") && node.default !== undefined;
  if (node.async || replacesNull || node.getter?.length || "fallback" in node) return undefined;
  if (
    !flatten(node)
      .slice(1)
      .filter(doesSomething)
      .every((action) => isBuiltIn(action, node))
  )
    return undefined;
  return (node.pipe ?? []).slice(1).filter(doesSomething).map(stepOf);
}

export const valibotIsInteger = (node: Node): boolean =>
  flatten(node).some(({ type }) => type === "integer" || type === "to_bigint");
