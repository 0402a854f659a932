import type { Side } from "./json-schema.js";
import type { Check } from "./zod-checks.js";
import type { Def } from "./zod.js";

interface Zod3Check extends Pick<Check, "inclusive" | "local"> {
  kind: string;
  value?: number;
  regex?: RegExp;
}

export interface Zod3Node {
  shape?: object;
  _def: Partial<Record<"minLength" | "maxLength" | "exactLength", { value: number } | null>> & {
    typeName: string;
    description?: string;
    checks?: Zod3Check[];
    effect?: { type: string };
    catchall?: Zod3Node;
    [field: string]: unknown;
  };
}

function checkOf({ kind, value, regex, ...rest }: Zod3Check, isText: boolean): Check {
  if (kind === "min")
    return isText ? { check: "min_length", minimum: value } : { check: "greater_than", value, ...rest };
  if (kind === "max") return isText ? { check: "max_length", maximum: value } : { check: "less_than", value, ...rest };
  if (kind === "length") return { check: "length_equals", length: value };
  if (kind === "multipleOf") return { check: "multiple_of", value };
  if (/^(trim|to\w+Case)$/.test(kind)) return { check: "overwrite" };
  return { check: isText ? "string_format" : "number_format", format: kind, pattern: regex, ...rest };
}

/** A numeric TypeScript enum also maps each value back to its name. */
function enumValues(members: Record<string, string | number>): unknown[] {
  return Object.values(members).filter((value) => typeof members[value] !== "number");
}

function defOf({ _def: def, shape }: Zod3Node, side: Side): object {
  const type = def.typeName.slice(3).toLowerCase();
  switch (type) {
    case "object": {
      // Its catch-all is `never` unless one was given, and then unknown keys are refused only if it is strict.
      const hasRest = def.unknownKeys === "strict" || def.catchall?._def.typeName !== "ZodNever";
      return { type, shape, catchall: hasRest ? def.catchall : undefined };
    }
    case "array":
      return { type, element: def.type };
    case "literal":
      return { type, values: [def.value] };
    case "nativeenum":
      return { type: "enum", values: enumValues(def.values as Record<string, string | number>) };
    case "discriminatedunion":
      return { ...def, type: "union" };
    case "pipeline":
      return { ...def, type: "pipe" };
    case "branded":
    case "promise":
      return { type: "readonly", innerType: def.type };
    case "effects":
      return def.effect!.type === "transform" && side === "output"
        ? { type: "transform" }
        : { type: "readonly", innerType: def.schema };
    case "default":
      return Object.defineProperty({ ...def, type }, "defaultValue", { get: def.defaultValue as () => unknown });
    default:
      return { ...def, type };
  }
}

/** A zod 3 schema in zod 4's terms. */
export function fromZod3(node: Zod3Node, side: Side): { def: Def; checks: Check[]; description: string | undefined } {
  const { typeName, checks = [], minLength, maxLength, exactLength, description } = node._def;
  const lengths = { minimum: minLength?.value, maximum: maxLength?.value, length: exactLength?.value };
  return {
    def: defOf(node, side) as Def,
    checks: [
      ...checks.map((check) => checkOf(check, typeName === "ZodString")),
      { check: "length_equals", ...lengths },
    ],
    description,
  };
}
