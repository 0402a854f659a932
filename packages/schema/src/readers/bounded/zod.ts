/** zod 4 and zod/mini. */
import { FRAME, type Frame, type Issue, type Outcome, type Payload, type Role } from "./frame.js";
import { CUT, type Run } from "./part.js";
import { Walker } from "./walker.js";

interface Context {
  readonly async?: boolean;
  abortEarly?: boolean;
  [FRAME]?: Frame;
}

type Child = "innerType" | "element" | "in" | "out" | "left" | "right" | "keyType" | "valueType" | "rest" | "catchall";
type Parse = (payload: Payload, context: Context) => Outcome;

interface Node {
  _zod: {
    def: Partial<Record<Child, Node>> & {
      type: string;
      shape?: Record<string, Node>;
      items?: Node[];
      options?: Node[];
      discriminator?: string;
      unionFallback?: boolean;
    };
    /** What a lazy schema stands for. */
    innerType: Node;
    /** `parse`, and then the checks. */
    run: Parse;
    parse: Parse;
  };
}

function describe({ _zod }: Node): { role: Role; children: Node[] } {
  const { type, shape, items, options, element, valueType, rest, catchall, ...def } = _zod.def;
  if (type === "lazy") return { role: "lazy", children: [_zod.innerType] };
  // Such a union took its option's method before it could be wrapped.
  if (options?.length === 1 && !def.discriminator) return describe(options[0]!);
  const others = element ?? valueType ?? rest ?? (catchall?._zod.def.type === "never" ? undefined : catchall);
  const fixed = Object.values(shape ?? items ?? options ?? {});
  const children = [...fixed, others, def.keyType, def.innerType, def.in, def.out, def.left, def.right].filter(
    (child): child is Node => !!child?._zod,
  );
  if (others) return { role: "collection", children };
  if (shape ?? items) return { role: "object", children };
  const isFork = options ? !def.discriminator || def.unionFallback : type === "intersection" || type === "catch";
  return { role: isFork ? "fork" : "plain", children };
}

function cut(payload: Payload): Payload {
  payload.issues!.push({ code: "custom", message: CUT, continue: false } as Issue);
  return payload;
}

const walker = /* @__PURE__ */ new Walker<Node, Context>({
  describe,
  wrap(node, part) {
    const { _zod } = node;
    // With no checks the two are one function, which zod may yet replace with a quicker one.
    const original: Parse = _zod.run === _zod.parse ? (payload, context) => _zod.parse(payload, context) : _zod.run;
    const run: Run<Node, Context> = (_node, payload, context, frame) => {
      if (context.async) return original(payload, { ...context, abortEarly: frame.isHasty, [FRAME]: frame });
      const { [FRAME]: outer, abortEarly } = context;
      context[FRAME] = frame;
      context.abortEarly = frame.isHasty;
      try {
        return original(payload, context);
      } finally {
        context[FRAME] = outer;
        context.abortEarly = abortEarly;
      }
    };
    Reflect.set(_zod, "run", (payload: Payload, context: Context): Outcome => {
      const parent = context?.[FRAME];
      return part.isWanted(node, parent) ? part.visit(run, node, payload, context, parent) : original(payload, context);
    });
  },
  issuesIn: ({ payload }) => payload.issues!.length,
  skip(payload, container) {
    // The container's own checks run before it returns, and must not be shown members that nobody has checked.
    if (!container.hasSkipped) cut(container.payload);
    return payload;
  },
  cut,
  // In an intersection, a key is wrong only if it is wrong to both sides.
  isForgivable: ({ code, path = [] }: Issue & { code?: string }) =>
    code === "invalid_key" ? path.length === 1 : code === "unrecognized_keys" && !path.length,
});

export const validateZod: typeof walker.validate = (schema, value, plenty) => walker.validate(schema, value, plenty);
