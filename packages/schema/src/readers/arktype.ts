/** arktype 2 and 3. */
import { ANY, instanceOf, leaf, NEVER, TRANSFORMED, UNDECIDED } from "../reader.js";
import type { Constraint, Details, Inner, Step, Stripping } from "../reader.js";
import type { Shape, Side, Structure } from "../shape.js";

interface Bound {
  readonly inner: { rule: number; exclusive?: boolean };
}

interface Members {
  readonly props?: readonly {
    kind: "required" | "optional";
    key: string | symbol;
    value: Node;
    inner: { default?: unknown };
  }[];
  readonly index?: readonly { signature: Node; value: Node }[];
  readonly undeclared?: string;
  readonly sequence?: {
    inner: Partial<Record<"prefix" | "optionals" | "postfix", Node[]>> & {
      defaultables?: [Node, unknown][];
      variadic?: Node;
    };
  };
}

type Meta = Readonly<Record<string, unknown>> & { readonly jsonSchema?: Constraint };

/** A type. Which of the fields in `inner` it has depends on its kind. */
interface Node {
  readonly kind: "domain" | "proto" | "unit" | "union" | "morph" | "alias" | "intersection";
  readonly id: string;
  readonly meta: Meta;
  /** Its scope. */
  readonly $: { name: string; _exports?: Record<string, Node | undefined>; parse(definition: string): Node };
  readonly resolution: Node;
  /** Every node inside it. */
  readonly references: readonly Node[];
  readonly branches: readonly Node[];
  readonly domain: string;
  readonly proto: { prototype?: object };
  readonly unit: unknown;
  allows(value: unknown): boolean;
  readonly inner: Partial<Record<"min" | "max" | "divisor" | "minLength" | "maxLength" | "exactLength", Bound>> &
    Partial<Record<"domain" | "proto" | "in" | "declaredIn" | "declaredOut", Node>> & {
      morphs: readonly (Node | { kind?: undefined })[];
      structure?: Members;
      pattern?: readonly { meta: Meta; inner: { rule: string; flags?: string } }[];
      predicate?: readonly { meta: Meta }[];
    };
}

const ANY_OBJECT: Structure = { kind: "object", fields: /* @__PURE__ */ new Map(), loose: true, asGiven: true };
const ANY_ARRAY: Structure = { kind: "array", items: [], rest: ANY, asGiven: true };

/** What may be missing from an input. An output always has a value that has a default. */
function omissible(shape: Shape, side: Side, given?: unknown): Shape {
  return {
    kind: "wrapper",
    inner: shape,
    optional: side === "input" || given === undefined,
    exact: true,
    default: given,
  };
}

function arrayStructure({ inner: parts }: NonNullable<Members["sequence"]>, side: Side, inner: Inner): Structure {
  const { prefix = [], defaultables = [], optionals = [], variadic, postfix = [] } = parts;
  const items = [
    ...prefix.map(inner),
    ...defaultables.map(([item, given]) => omissible(inner(item), side, given)),
    ...optionals.map((item) => omissible(inner(item), side)),
  ];
  // Nothing but arktype can say that some items come last, so they are counted among the rest.
  const options = variadic ? [variadic, ...postfix].map(inner) : [NEVER];
  return { kind: "array", items, rest: options[1] ? { kind: "union", options } : options[0], asGiven: true };
}

function objectStructure({ props = [], index = [], undeclared }: Members, side: Side, inner: Inner): Structure {
  const named = props.filter(({ key }) => typeof key === "string");
  const fields = named.map(({ kind, key, value, inner: { default: given } }) => {
    return [key as string, kind === "optional" ? omissible(inner(value), side, given) : inner(value)] as const;
  });

  const oneOf = (nodes: Node[]): Shape | undefined =>
    nodes[1] ? { kind: "union", options: nodes.map(inner) } : nodes[0] && inner(nodes[0]);
  return {
    kind: "object",
    fields: new Map(fields),

    keys: oneOf(index.map(({ signature }) => signature)),
    rest: oneOf(index.map(({ value }) => value)) ?? (undeclared === "reject" ? NEVER : undefined),
    asGiven: true,
  };
}

/** `configure` copies a union's metadata onto its branches, which would then all have its name. */
function withoutMetaOf(union: Node, branch: Node): Node {
  const own = Object.entries(branch.meta).filter(([key, value]) => union.meta[key] !== value);
  if (own.length === Object.keys(branch.meta).length) return branch;
  return Object.create(branch, { meta: { value: Object.fromEntries(own) } }) as Node;
}

/** Whether one key has a value of its own in each branch. */
function isTagged(branches: readonly Node[]): boolean {
  const tags = branches.map(
    ({ inner }) =>
      inner.structure?.props?.filter(({ kind, value }) => kind === "required" && value.kind === "unit") ?? [],
  );
  return !!tags[0]?.some(({ key }) => {
    const units = tags.flatMap((own) => own.filter((tag) => tag.key === key).map(({ value }) => value.unit));
    return new Set(units).size === branches.length;
  });
}

/** The type that `this` stands for inside a copy of it. */
function originalOf(node: Node): Node | undefined {
  const originals = node.references.flatMap((part) => (part.kind === "alias" ? part.resolution : []));
  return originals.includes(node) ? undefined : originals.find(({ inner }) => inner.structure === node.inner.structure);
}

function unionStructure(node: Node, inner: Inner): Structure {
  const units = node.branches.filter(({ kind }) => kind === "unit").map(({ unit }) => unit);
  const isBoolean = units.includes(true) && units.includes(false);
  const values = units.filter((unit) => unit !== null && !(isBoolean && typeof unit === "boolean"));
  const options: Shape[] = node.branches.flatMap((branch) =>
    branch.kind === "unit" ? [] : inner(withoutMetaOf(node, branch)),
  );
  if (isBoolean) options.push(leaf("boolean"));
  if (values.length) options.push({ kind: "literal", values });
  if (units.includes(null)) options.push(leaf("null"));
  return options.length ? { kind: "union", options, exclusive: isTagged(node.branches) } : NEVER;
}

export function arktypeOutline(node: Node, side: Side, inner: Inner): Structure {
  const { structure, proto, domain, morphs, declaredOut } = node.inner;
  switch (node.kind) {
    case "domain":
      return node.domain === "object" ? ANY_OBJECT : leaf(node.domain);
    case "proto":
      return node.proto === Array ? ANY_ARRAY : instanceOf(node.proto);
    case "unit":
      return { kind: "literal", values: [node.unit] };
    case "union":
      return { kind: "union", options: node.branches.map(inner) };
    case "alias":
      return { kind: "wrapper", inner: inner(node.resolution) };
    case "morph": {
      // Among its steps a type has a kind, and a function has none.
      const end = side === "input" ? (node.inner.in ?? morphs[0]) : (declaredOut ?? morphs.at(-1));
      if (end?.kind) return { kind: "wrapper", inner: inner(end) };
      return side === "input" ? ANY : TRANSFORMED;
    }
    default: {
      if (structure?.sequence) return arrayStructure(structure.sequence, side, inner);
      const basis = proto ?? domain;
      const bare = basis ? arktypeOutline(basis, side, inner) : ANY;
      // A limit on a file's `size` leaves it a file.
      return structure && (!proto || bare.kind === "other") ? objectStructure(structure, side, inner) : bare;
    }
  }
}

export function arktypeStructure(node: Node, side: Side, inner: Inner): Structure {
  if (node.kind === "union") return unionStructure(node, inner);
  if (node.kind === "morph") return arktypeOutline(node, side, (end) => inner(withoutMetaOf(node, end as Node)));
  if (node.kind !== "intersection") return arktypeOutline(node, side, inner);
  const { structure } = node.inner;
  const original = structure && originalOf(node);
  if (original) return { kind: "wrapper", inner: inner(original) };
  // `object.json` says so, as it takes arrays too.
  if (node.meta.jsonSchema?.anyOf) return { kind: "union", options: [ANY_OBJECT, ANY_ARRAY] };

  const outline = arktypeOutline(node, side, inner);
  if (outline.kind !== "object" || !structure) return outline;
  const asked = structure.props?.filter(({ kind, key }) => kind === "required" && typeof key === "string") ?? [];
  return { ...outline, required: new Set(side === "input" ? asked.map(({ key }) => key as string) : []) };
}

/** The name that a scope of the author's gives to a type with parts. */
function nameInScope({ $: scope, id, kind, inner }: Node): string | undefined {
  if (scope.name === "ark" || !(inner.structure || kind === "union")) return undefined;
  return Object.entries(scope._exports ?? {}).find(([name, type]) => /^\p{Lu}/u.test(name) && type?.id === id)?.[0];
}

/** The checks of the type that `string.trim` is piped into. A morph has no name, so it is known by its identity. */
function checksAfterTrim({ $: scope, kind, inner: { morphs } }: Node): Constraint[] {
  if (kind !== "morph") return [];
  const [morph, next] = morphs[0]?.kind ? morphs.slice(1) : morphs;
  if (next?.kind !== "intersection" || !scope.parse("string.trim").inner.morphs.includes(morph!)) return [];
  return [{ change: "trim" }, ...arktypeDetails(next, "output").constraints!];
}

export function arktypeDetails(node: Node, side: Side): Details {
  const { min, max, divisor, exactLength, minLength = exactLength, maxLength = exactLength } = node.inner;
  const { pattern = [], predicate = [] } = node.inner;
  const step = divisor?.inner.rule;
  const constraints: Constraint[] = [
    { type: step && Number.isInteger(step) ? "integer" : undefined, multipleOf: step === 1 ? undefined : step },
    { [min?.inner.exclusive ? "exclusiveMinimum" : "minimum"]: min?.inner.rule },
    { [max?.inner.exclusive ? "exclusiveMaximum" : "maximum"]: max?.inner.rule },
    { minLength: minLength?.inner.rule, maxLength: maxLength?.inner.rule },
    ...pattern.map(({ meta, inner: { rule, flags = "" } }) => ({
      format: meta.format,
      pattern: { source: rule, flags },
    })),
    ...predicate.map(({ meta }) => ({ format: meta.jsonSchema?.format })),
    ...(side === "input" ? checksAfterTrim(node) : []),
  ];
  return { constraints, metadata: { id: nameInScope(node), ...node.meta } };
}

export function arktypeStripping(node: Node): Stripping {
  const { undeclared = "ignore", props = [], sequence } = node.inner.structure ?? {};
  const hasDefault = props.some(({ inner }) => "default" in inner) || !!sequence?.inner.defaultables;
  return {
    allows: (value) => node.allows(value),
    comesFirst: node.kind === "morph" || undeclared !== "ignore" || hasDefault,
  };
}

export function arktypeSteps(node: Node): Step[] | undefined {
  if (node.kind !== "intersection") return node.kind === "morph" ? undefined : [];
  const { structure, domain, proto, ...checks } = node.inner;
  const isWhollyRead =
    !structure?.props?.some(({ key }) => typeof key === "symbol") &&
    (!structure?.sequence || !structure.props?.length) &&
    !structure?.sequence?.inner.postfix;
  if (checks.predicate || !isWhollyRead || (structure && proto && proto.proto !== Array)) return undefined;
  if (!Object.keys(checks).length) return structure?.sequence || !proto ? [] : undefined;
  return structure || !(domain ?? proto) ? undefined : [(value) => (node.allows(value) ? value : UNDECIDED)];
}

export const arktypeIsInteger = ({ inner }: Node): boolean => Number.isInteger(inner.divisor?.inner.rule);
