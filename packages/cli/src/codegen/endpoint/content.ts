import type { Content, Media, Schema, SchemaObject } from "../../openapi/model.js";
import { childrenOf, partsOf, saidBy, schemasOfField } from "../schema/parts.js";
import type { Gaps } from "../gaps.js";

export const JSON_TYPE = "application/json";
export const BYTES = "application/octet-stream";
export const PROBLEM = "application/problem+json";
export const EVENTS = "text/event-stream";

export interface Medium {
  /** In lower case, with no parameters and no `*`. */
  readonly type: string;
  /** As the document has it. */
  readonly declared: string;
  readonly schema: Schema | undefined;
  readonly encoding: Media["encoding"];
}

export const isJson = (type: string): boolean => /[/+]json$/.test(type);

/** The most useful first. */
const PREFERRED = [
  /^application\/json$/,
  /[/+]json$/,
  /^multipart\/form-data$/,
  /x-www-form-urlencoded$/,
  /^text\//,
  /./,
];

export const isBinary = (schema: Schema | undefined): boolean => saidBy(partsOf([schema]), "format").includes("binary");

function concrete(given: string, schema: Schema | undefined): string {
  const type = given.split(";")[0]!.trim().toLowerCase();
  if (!type.includes("*")) return type;
  if (type.startsWith("text/")) return "text/plain";
  return isBinary(schema) || !/^(?:\*|application)\//.test(type) ? BYTES : JSON_TYPE;
}

/** An item of an event stream is a whole event, of which an endpoint describes the data. */
function itemOf(type: string, item: Schema | undefined): Schema | undefined {
  return (type.startsWith(EVENTS) ? schemasOfField(partsOf([item]), "data")[0] : undefined) ?? item;
}

/** The media type with its parameters, such as a version, but for a charset. */
export const withParameters = ({ type, declared }: Medium): string =>
  type + declared.replace(/^[^;]*/, "").replace(/\s*;\s*charset=[^;]*/i, "");

/** The schemas that have been searched for files. */
const searched = new WeakSet<SchemaObject>();

function noteFiles(schema: Schema | undefined, gaps: Gaps): void {
  const unsearched = partsOf([schema]).flatMap(childrenOf);
  for (let part; (part = unsearched.pop());) {
    if (searched.has(part)) continue;
    searched.add(part);
    if (part.format === "binary") gaps.add("JSON holds no file, so this is not sent or read as one.", part, "format");
    unsearched.push(...childrenOf(part));
  }
}

/** An endpoint has one media type each way. */
export function mediumOf(content: Content | undefined, gaps: Gaps): Medium | undefined {
  const media = Object.entries(content ?? {}).map(([type, each]) => ({
    type: concrete(type, each?.schema),
    declared: type.trim(),
    schema: itemOf(type, each?.itemSchema) ?? each?.schema,
    encoding: each?.encoding,
  }));
  // A type that is named goes before a range that would stand for the same type.
  media.sort((a, b) => Number(a.declared.includes("*")) - Number(b.declared.includes("*")));
  const chosen = PREFERRED.map((pattern) => media.find(({ type }) => pattern.test(type))).find(Boolean);
  const others = new Set(media.map(({ type }) => type).filter((type) => type !== chosen!.type));
  if (others.size)
    gaps.add(
      `An endpoint has one media type, so ${chosen!.type} is kept, and not ${[...others].join(" or ")}.`,
      content!,
    );
  if (chosen && isJson(chosen.type)) noteFiles(chosen.schema, gaps);
  return chosen;
}
