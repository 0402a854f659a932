/** arktype 2 compiles a whole schema into one function, which reports to a traversal. So the limits go in the traversal. */
import type { Schema, SchemaIssue, SchemaResult } from "../../standard.js";

interface Traversal {
  readonly errors: readonly SchemaIssue[] & { readonly count: number };
  /** By recursive type, the values that it has met. */
  seen: Record<string, unknown[] | undefined>;
  errorFromContext(error: unknown): unknown;
  finalize(onFail: unknown): unknown;
}

type TraversalClass = new (value: unknown, config: unknown) => Traversal;

interface Scope {
  readonly resolvedConfig: unknown;
  node(kind: "unit", schema: { unit: true }): { traverse(value: false): { ctx: Traversal } };
}

interface Type extends Schema {
  readonly $: Scope;
  readonly onFail: unknown;
  readonly isCyclic: boolean;
  /** Unless it is `contextual`, a value that fits needs no traversal. */
  readonly rootApplyStrategy: string;
  allows(value: unknown): boolean;
  traverseApply(value: unknown, traversal: Traversal): void;
}

const ENOUGH = Symbol("enough issues");

const classes = new WeakMap<Scope, TraversalClass>();

/** arktype hands out a traversal only with its errors. */
function traversalOf(value: unknown, scope: Scope): Traversal {
  if (!classes.has(scope))
    classes.set(scope, scope.node("unit", { unit: true }).traverse(false).ctx.constructor as TraversalClass);
  return new (classes.get(scope)!)(value, scope.resolvedConfig);
}

/** arktype searches a list for each value that it meets, which for a large tree takes seconds. */
function quickLists(): Traversal["seen"] {
  return new Proxy<Traversal["seen"]>(
    {},
    {
      set(lists, type: string, list: unknown[]): boolean {
        if (lists[type] === list) return true;
        const values = new Set(list);
        const push = (value: unknown): number => values.add(value).size;
        lists[type] = Object.assign(list, { push, includes: (value: unknown) => values.has(value) });
        return true;
      },
    },
  );
}

export function validateArktype2(type: Type, value: unknown, plenty: number): SchemaResult {
  if (type.rootApplyStrategy !== "contextual" && type.allows(value))
    return type.rootApplyStrategy === "allows" ? { value } : (type["~standard"].validate(value) as SchemaResult);

  const traversal = traversalOf(value, type.$);
  const { errors } = traversal;
  const report = traversal.errorFromContext.bind(traversal);
  if (type.isCyclic) traversal.seen = quickLists();
  traversal.errorFromContext = (error) => {
    // Those inside a union's options are not among them, so the value is wrong for good.
    if (errors.length >= plenty) throw ENOUGH;
    return report(error);
  };
  let output: unknown;
  try {
    type.traverseApply(value, traversal);
    output = traversal.finalize(type.onFail);
  } catch (thrown) {
    if (thrown !== ENOUGH) throw thrown;
    output = type.onFail ? (type.onFail as (found: unknown) => unknown)(errors) : errors;
  }
  return output instanceof errors.constructor ? { issues: output as SchemaIssue[] } : { value: output };
}
