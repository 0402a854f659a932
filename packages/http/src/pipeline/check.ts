import { warn } from "@di-http/core/internal";
import {
  compileAccept,
  compileRoundingCheck,
  pathOf,
  validateBounded,
  type Conversion,
  type ConversionIssue,
  type Schema,
  type SchemaIssue,
  type SchemaResult,
} from "@di-http/schema/internal";
import type { Content } from "../protocol/content.js";
import type { Issue } from "../protocol/errors.js";
import { after, once, type MaybePromise } from "../maybe-promise.js";
import type { Exchange } from "./exchange.js";

/** Validates one part of the request: stores its output, or gives the issues. `content` is the body, if we read it. */
export type Check = (exchange: Exchange, content: Content | undefined) => MaybePromise<Issue[] | undefined>;

/** Where a check finds its part, and where it puts the schema's output. */
export interface Access {
  read(exchange: Exchange): unknown;
  write(exchange: Exchange, value: never): void;
  /** The text that the part's numbers were parsed from, if it is known. Without this, the part itself is text. */
  source?(exchange: Exchange, content: Content | undefined): string | undefined;
}

/** A path holds keys that the client chose, and some libraries quote the whole offending value in a message. */
const MAX_TEXT = 500;

/** The schema's own words come first. Ours add a cause, or refuse what a coercing schema would have let through. */
function issuesOf(
  part: Issue["in"],
  found: readonly SchemaIssue[],
  unconverted: readonly ConversionIssue[],
  wanted: number,
): Issue[] {
  const describe = (issue: SchemaIssue): { -readonly [Key in keyof Issue]: Issue[Key] } => ({
    in: part,
    path: pathOf(issue).slice(0, MAX_TEXT),
    message: issue.message.slice(0, MAX_TEXT),
  });
  const issues = [];
  for (let at = 0; at < found.length && at < wanted; at++) issues.push(describe(found[at]!));
  for (const issue of unconverted.slice(0, wanted)) {
    const own = describe(issue);
    const known = issues.find(({ path }) => path === own.path);
    if (!known && !issue.isHint) issues.push(own);
    if (!known || !issue.explains || known.message.endsWith(own.message)) continue;
    const cause = `. ${own.message}`.slice(0, MAX_TEXT);
    known.message = known.message.replace(/\.$/, "").slice(0, MAX_TEXT - cause.length) + cause;
  }
  return issues;
}

/** All the text of a part. Nothing if something else has made numbers of it already, as a parser of the host's may. */
function textIn(sent: unknown): string | undefined {
  const values: unknown[] = typeof sent === "object" && sent ? Object.values(sent).flat() : [sent];
  const isText = values.every((value) => typeof value === "string" || value instanceof Blob);
  return isText ? values.filter((value) => typeof value === "string").join(" ") : undefined;
}

const NONE: readonly never[] = [];

export function compileCheck(
  part: Issue["in"],
  schema: Schema,
  compileConversion: () => Conversion | undefined,
  access: Access,
): Check {
  const accept = compileAccept(schema);
  const prepare = once(() => ({ convert: compileConversion(), checkRounding: compileRoundingCheck(schema) }));
  // One past the limit shows that there are more.
  const validate = (value: unknown, { settings }: Exchange): MaybePromise<SchemaResult> =>
    accept(value) ?? validateBounded(schema, value, settings.limits.issues + 1);

  function storeOrRefuse(
    result: SchemaResult,
    exchange: Exchange,
    unconverted: readonly ConversionIssue[] = NONE,
  ): Issue[] | undefined {
    const faults = result.issues || !unconverted.length ? unconverted : unconverted.filter(({ isHint }) => !isHint);
    if (result.issues || faults.length)
      return issuesOf(part, result.issues ?? NONE, faults, exchange.settings.limits.issues + 1);
    for (const { warning } of unconverted) if (warning) warn(`A request's ${part} ${warning}`);
    access.write(exchange, result.value as never);
    return undefined;
  }

  return (exchange, content) => {
    const { convert, checkRounding } = prepare();
    const sent = access.read(exchange);
    if (!convert && !checkRounding) return after(validate(sent, exchange), storeOrRefuse, exchange);
    const unconverted: ConversionIssue[] = [];
    const value = convert ? convert(sent, unconverted) : sent;
    checkRounding?.(value, unconverted, () => (access.source ? access.source(exchange, content) : textIn(sent)));
    return after(validate(value, exchange), (settled) => storeOrRefuse(settled, exchange, unconverted));
  };
}
