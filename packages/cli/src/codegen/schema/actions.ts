import type { Gaps } from "../gaps.js";
import { call } from "../text/layout.js";
import { regExp, regExpOf } from "../text/literals.js";
import { listed, saidBy, type Parts } from "./parts.js";
import type { Action, Shape } from "./shape.js";

type Bound = [keyword: string, action: string, passes: (measure: number, bound: number) => boolean];

const atLeast = (measure: number, bound: number): boolean => measure >= bound;
const atMost = (measure: number, bound: number): boolean => measure <= bound;

const BOUNDS: Readonly<Record<string, Bound[] | undefined>> = {
  string: [
    ["minLength", "minLength", atLeast],
    ["maxLength", "maxLength", atMost],
  ],
  array: [
    ["minItems", "minLength", atLeast],
    ["maxItems", "maxLength", atMost],
  ],
  object: [
    ["minProperties", "minEntries", atLeast],
    ["maxProperties", "maxEntries", atMost],
  ],
  number: [
    ["minimum", "minValue", atLeast],
    ["exclusiveMinimum", "gtValue", (measure, bound) => measure > bound],
    ["maximum", "maxValue", atMost],
    ["exclusiveMaximum", "ltValue", (measure, bound) => measure < bound],
  ],
};

const FORMATS = new Map([
  ["email", "rfcEmail"],
  ["uuid", "uuid"],
  ["uri", "url"],
  ["date", "isoDate"],
  ["date-time", "isoTimestamp"],
  ["ipv4", "ipv4"],
  ["ipv6", "ipv6"],
]);

/** Keywords for which valibot has nothing. */
const UNCHECKED =
  /^(?:not|if|contains|patternProperties|dependencies|dependentRequired|dependentSchemas|unevaluatedItems|\$dynamicRef|\$recursiveRef)$/;

const measureOf = (value: number | string | object): number =>
  typeof value === "number" ? value : typeof value === "string" ? value.length : Object.keys(value).length;

/** OpenAPI 3.0 makes a bound exclusive with a switch beside it. */
function withExclusiveBounds(part: Parts[number]): Parts[number] {
  const { minimum, maximum, exclusiveMinimum, exclusiveMaximum } = part;
  return {
    ...part,
    ...(exclusiveMinimum === true && { minimum: undefined, exclusiveMinimum: minimum }),
    ...(exclusiveMaximum === true && { maximum: undefined, exclusiveMaximum: maximum }),
  };
}

export function boundsOf(type: string, parts: Parts): Action[] {
  return (BOUNDS[type] ?? []).flatMap(([keyword, action, passes]) =>
    [...new Set(saidBy(parts.map(withExclusiveBounds), keyword))]
      .filter((bound): bound is number => Number.isFinite(bound))
      .map((bound) => ({ code: `v.${action}(${bound})`, passes: (value) => passes(measureOf(value), bound) })),
  );
}

/** `v.multipleOf` takes a remainder, by which 19.99 is no multiple of 0.01: neither is exact in binary. */
function multiplesOf(step: number): Action[] {
  if (Number.isInteger(step * 2 ** 10)) return [{ code: `v.multipleOf(${step})`, passes: (n) => n % step === 0 }];
  const check = `(n) => Number.isInteger(Number((n / ${step}).toPrecision(15)))`;
  return [
    {
      code: call("v.check", check, `"Expected a multiple of ${step}"`),
      passes: (n) => Number.isInteger(Number((n / step).toPrecision(15))),
    },
    { code: `v.metadata({ multipleOf: ${step} })` },
  ];
}

export const isInt64 = (parts: Parts): boolean =>
  saidBy(parts, "format").some((format) => /^(?:[su]?int64|s?fixed64|long)$/.test(String(format)));

/** Another server's integer may be longer than a number holds. `v.safeInteger` has both sides refuse it, and not round it. */
export function numberOf(
  isTypedInteger: boolean,
  parts: Parts,
  { isForeign, gaps }: { isForeign: boolean; gaps: Gaps },
): Shape {
  const isInteger = isTypedInteger || (isForeign && isInt64(parts));
  const decimal = parts.find(({ format }) => /^(?:big-?)?decimal/i.test(String(format)));
  if (decimal && isForeign)
    gaps.add("A number holds about 15 digits, so a longer decimal is rounded.", decimal, "format");
  const [low, high] = [Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER];
  const mayBeLong = isForeign && !saidBy(parts, "format").some((format) => /^u?int(?:8|16|32)$/.test(String(format)));
  const isSafe = isInteger && (mayBeLong || parts.some(({ minimum, maximum }) => minimum === low || maximum === high));
  const steps = [...new Set(saidBy(parts, "multipleOf"))].filter((step): step is number => Number.isFinite(step));
  const bounds = [
    ...boundsOf("number", parts).filter(({ code }) => !isSafe || !(code as string).includes(`${high}`)),
    ...steps.flatMap(multiplesOf),
  ];
  const whole = {
    code: isSafe ? "v.safeInteger()" : "v.integer()",
    passes: isSafe ? Number.isSafeInteger : Number.isInteger,
  };
  return { kind: "number", actions: isInteger ? [whole, ...bounds] : bounds };
}

export function stringOf(parts: Parts, gaps: Gaps): Shape {
  const [format] = saidBy(parts, "format");
  const actions = boundsOf("string", parts);
  for (const part of parts.filter(({ pattern }) => pattern !== undefined)) {
    const pattern = regExpOf(String(part.pattern));
    if (pattern) actions.push({ code: call("v.regex", regExp(pattern)), passes: (value) => pattern.test(value) });
    else gaps.add("JavaScript cannot read this pattern, so it is not checked.", part, "pattern");
  }
  if (format === "binary" || (saidBy(parts, "contentMediaType").length && !saidBy(parts, "type").length)) {
    const [type] = saidBy(parts, "contentMediaType");
    const isExact = typeof type === "string" && /^\w+\/[\w.+-]+$/.test(type) && type !== "application/octet-stream";
    return { kind: "file", actions: isExact ? [{ code: `v.mimeType(["${type}"])` }] : [] };
  }
  // With rules for its text, a time is meant to stay text.
  if (format === "date-time" && !actions.length) return { kind: "date" };
  const action = FORMATS.get(format as string);
  if (action)
    return { kind: "string", actions: [{ code: `v.${action}()`, passes: (value) => value !== "" }, ...actions] };
  return { kind: "string", actions, metadata: typeof format === "string" ? { format } : undefined };
}

/** A Set tells equal items only if they are no objects. */
export function uniquenessOf(item: Shape, parts: Parts, gaps: Gaps): Action[] {
  const part = parts.find(({ uniqueItems }) => uniqueItems === true);
  if (!part) return [];
  if (/^(?:string|number|boolean|bigint|values)$/.test(item.kind))
    return [{ code: call("v.check", "(items) => new Set(items).size === items.length", '"An item is repeated"') }];
  gaps.add("This is checked only for plain text and numbers.", part, "uniqueItems");
  return [];
}

export function noteUnchecked(parts: Parts, gaps: Gaps): void {
  const numeric = ["multipleOf", ...Object.values(BOUNDS).flatMap((bounds) => bounds!.map(([keyword]) => keyword))];
  for (const part of parts)
    for (const keyword of numeric.filter((each) => typeof part[each] === "string"))
      gaps.add("This is no number, so it is not checked.", part, keyword);
  for (const part of parts)
    for (const keyword of Object.keys(part).filter((each) => UNCHECKED.test(each)))
      gaps.add("valibot has no such rule, so it is not checked.", part, keyword);
}

/** What the outermost part says for people to read. */
export function metadataOf(parts: Parts): Record<string, unknown> {
  const text = (keyword: string): unknown => saidBy(parts, keyword).find((value) => value && typeof value === "string");
  const examples = parts.flatMap((part) => [...listed(part.examples as unknown[]), ...saidBy([part], "example")]);
  const metadata = {
    title: text("title"),
    description: text("description"),
    deprecated: saidBy(parts, "deprecated").includes(true) || undefined,
    examples: examples.length ? examples : undefined,
  };
  return Object.fromEntries(Object.entries(metadata).filter(([, value]) => value !== undefined));
}
