import { FRAME, type Frame, type Issue, type Payload, type Role } from "./frame.js";
import { CUT, type Run } from "./part.js";
import { Walker } from "./walker.js";

interface Input {
  readonly data: unknown;
  readonly path: unknown[];
  readonly parent: {
    readonly common: {
      readonly issues: Issue[];
      readonly async: boolean;
      readonly contextualErrorMap?: unknown;
      readonly [FRAME]?: Frame;
    };
  };
}

type Child = "innerType" | "type" | "schema" | "in" | "out" | "left" | "right" | "keyType" | "valueType" | "rest";

interface Node {
  shape?: Record<string, Node>;
  _def: Partial<Record<Child | "catchall", Node>> & {
    typeName: string;
    items?: Node[];
    options?: Node[];
    getter: () => Node;
  };
  _parse: (this: Node, input: Input) => unknown;
}

/** What zod 3 gives for a value of the wrong type. Its issues go into one list in the context. */
const INVALID = { status: "aborted" };

/** The options of unions. zod 3 cannot be told to leave an object at its first issue, so their fields are passed over as a collection's members are. */
const tried = new WeakSet<Node>();

function describe(node: Node): { role: Role; children: Node[] } {
  const { _def: def, shape } = node;
  const { typeName, items, options, valueType, rest, catchall } = def;
  if (typeName === "ZodLazy") return { role: "lazy", children: [] };
  const open = catchall?._def.typeName === "ZodNever" ? undefined : catchall;
  const fixed = Object.values(shape ?? items ?? options ?? {});
  const inner = [def.type, def.innerType, def.schema, def.in, def.out, def.left, def.right, def.keyType];
  const children = [...fixed, ...inner, valueType, rest, open].filter((child): child is Node => !!child?._def);
  if (typeName === "ZodArray" || (valueType ?? rest ?? open)) return { role: "collection", children };
  if (shape ?? items) return { role: tried.has(node) ? "collection" : "object", children };
  if (typeName === "ZodUnion") for (const option of options!) tried.add(option);
  return { role: /^Zod(Union|Intersection|Catch)$/.test(typeName) ? "fork" : "plain", children };
}

/** Stands in for a lazy schema as `this`, so that what its getter gives is built once in a validation, and wrapped. */
function resolving(node: Node, { walk }: Frame): Node {
  const resolved = (walk.resolved ??= new WeakMap()) as WeakMap<Node, Node>;
  if (!resolved.has(node)) {
    const inner = node._def.getter();
    if (!walker.isFlat(inner)) walker.wrap(inner);
    resolved.set(node, Object.create(node, { _def: { value: { ...node._def, getter: () => inner } } }) as Node);
  }
  return resolved.get(node)!;
}

/** An input under another context. Reading `path` copies the path, which most values never need. */
class Member implements Input {
  readonly data: unknown;
  readonly #input: Input;

  constructor(
    input: Input,
    readonly parent: Input["parent"],
  ) {
    this.data = input.data;
    this.#input = input;
  }

  get path(): unknown[] {
    return this.#input.path;
  }
}

function report({ value, issues }: Payload, { parent }: Input): unknown {
  for (const issue of issues!) parent.common.issues.push(issue);
  return value;
}

const walker: Walker<Node, Input> = /* @__PURE__ */ new Walker<Node, Input>({
  describe,
  wrap(node, part) {
    const original = node._parse;
    const run: Run<Node, Input> = (self, payload, input, frame) => {
      const { issues } = payload as Required<Payload>;
      const { async, contextualErrorMap } = input.parent.common;
      // A flat member has no frame of its own, and can report straight to its collection.
      if (frame.payload !== payload && !async) return { value: original.call(self, input), issues };
      const parent = { common: { issues, async, contextualErrorMap, [FRAME]: frame } };
      const subject = frame.role === "lazy" ? resolving(self, frame) : self;
      const result = original.call(subject, new Member(input, parent));
      return result instanceof Promise
        ? result.then((value: unknown) => ({ value, issues }))
        : { value: result, issues };
    };
    Reflect.set(node, "_parse", function (this: Node, input: Input): unknown {
      const parent = input.parent.common[FRAME];
      if (!part.isWanted(this, parent)) return original.call(this, input);
      const outcome = part.visit(run, this, { value: input.data, issues: [] }, input, parent);
      return outcome instanceof Promise ? outcome.then((settled) => report(settled, input)) : report(outcome, input);
    });
  },
  issuesIn: ({ payload }) => payload.issues!.length,
  skip: () => ({ value: INVALID, issues: [] }),
  cut: ({ issues }) => ({ value: INVALID, issues: [...issues!, { code: "custom", message: CUT, path: [] }] }),
});

export const validateZod3: typeof walker.validate = (schema, value, plenty) => walker.validate(schema, value, plenty);
