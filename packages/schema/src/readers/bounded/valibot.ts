import { FRAME, type Frame, type Outcome, type Payload, type Role } from "./frame.js";
import { CUT, type Run } from "./part.js";
import { Walker } from "./walker.js";

interface Config {
  readonly abortEarly?: boolean;
  [FRAME]?: Frame;
}

type Dataset = Payload & { typed?: boolean };

/** A schema or an action. A pipe or a fallback has all the fields of the schema that it was made from. */
interface Node extends Partial<Record<"wrapped" | "item" | "key" | "value" | "rest", Node>> {
  kind: string;
  type: string;
  async: boolean;
  pipe?: Node[];
  entries?: Record<string, Node>;
  items?: Node[];
  options?: Node[];
  getter?: (input: unknown) => Node | Promise<Node>;
  "~run": (this: Node, dataset: Dataset, config: Config) => Outcome;
}

const isSchema = (node: Node | undefined): node is Node => node?.kind === "schema";

function describe(node: Node): { role: Role; children: Node[] } {
  const { role, children } = describeInner(node);
  const isScalar = role === "plain" && !node.wrapped && !node.entries && !node.item;
  return { role: "fallback" in node && !isScalar ? "catch" : role, children };
}

function describeInner(node: Node): { role: Role; children: Node[] } {
  const { type, pipe, entries, items, options, wrapped, item, key, value, rest } = node;
  if (pipe) return { role: "plain", children: pipe.filter(isSchema) };
  const fixed = Object.values(entries ?? items ?? options ?? {});
  const children = [...fixed, wrapped, item, key, value, rest].filter(isSchema);
  // Under a fallback or a message, `resolving` has no effect, since the lazy schema is called from a closure.
  if (type === "lazy")
    return { role: "lazy", children: node.async || node.getter!.length ? [] : [node.getter!(undefined) as Node] };
  if ([item, value, rest].some(isSchema)) return { role: "collection", children };
  if (entries ?? items) return { role: "object", children };
  return { role: type === "union" || type === "intersect" || type === "variant" ? "fork" : "plain", children };
}

/** valibot asks `abortEarly` after each issue, so the answer can depend on how many there are. */
class BoundedConfig implements Config {
  declare [FRAME]: Frame;

  get abortEarly(): boolean {
    const { payload, plenty, isHasty } = this[FRAME];
    return isHasty || (payload.issues?.length ?? 0) >= plenty;
  }

  /** The author's own setting can only ask for less. */
  set abortEarly(value: boolean) {
    if (value) Object.defineProperty(this, "abortEarly", { value, enumerable: true });
  }
}

function configFor(frame: Frame, given: Config): Config {
  const config = Object.assign(new BoundedConfig(), given);
  config[FRAME] = frame;
  return config;
}

function wrapped(node: Node): Node {
  if (!walker.isFlat(node)) walker.wrap(node);
  return node;
}

/** Stands in for a lazy schema as `this`, so that what its getter gives is wrapped too. */
function resolving(node: Node, { walk }: Frame): Node {
  const resolved = (walk.resolved ??= new WeakMap()) as WeakMap<Node, Node>;
  if (!resolved.has(node)) {
    let last: Node | Promise<Node> | undefined;
    const getter: Node["getter"] = (input) => {
      // A getter that ignores the input often builds its schema anew, which once in a validation is enough.
      if (last && !node.getter!.length) return last;
      const inner = node.getter!(input);
      return (last = inner instanceof Promise ? inner.then(wrapped) : wrapped(inner));
    };
    resolved.set(node, { ...node, getter });
  }
  return resolved.get(node)!;
}

const walker: Walker<Node, Config> = /* @__PURE__ */ new Walker<Node, Config>({
  describe,
  wrap(node, part) {
    const original = node["~run"];
    const run: Run<Node, Config> = (self, dataset, config, frame) => {
      const [outer, subject] = [config[FRAME], frame.role === "lazy" ? resolving(self, frame) : self];
      // The outermost config is valibot's global one, and an asynchronous schema reads its config after this returns.
      if (!outer || self.async) return original.call(subject, dataset, configFor(frame, config));
      config[FRAME] = frame;
      try {
        return original.call(subject, dataset, config);
      } finally {
        config[FRAME] = outer;
      }
    };
    Reflect.set(node, "~run", function (this: Node, dataset: Dataset, config: Config): Outcome {
      const parent = config[FRAME];
      return part.isWanted(this, parent)
        ? part.visit(run, this, dataset, config, parent)
        : original.call(this, dataset, config);
    });
  },
  // An asynchronous container gathers its issues only at the end.
  issuesIn: ({ counted }) => counted,
  skip: ({ value }): Dataset => ({ value, typed: false }),
  cut: ({ value, issues = [] }): Dataset => ({ value, typed: false, issues: [...issues, { message: CUT }] }),
});

export const validateValibot: typeof walker.validate = (schema, value, plenty) =>
  walker.validate(schema, value, plenty);
