import type { Endpoint } from "../../openapi/endpoints.js";
import { resolved, type Field, type Shape } from "../schema/shape.js";
import type { Reading } from "../schema/structures.js";
import { BYTES, isBinary, isJson, JSON_TYPE, mediumOf, withParameters, type Medium } from "./content.js";
import { knownStyle, type Styles } from "./encoding.js";

export interface Body {
  readonly body?: Field;
  /** Absent for JSON. */
  readonly type?: string;
  readonly fieldStyles?: Styles;
}

const SHORT_NAMES = new Map([
  ["application/x-www-form-urlencoded", "form"],
  ["multipart/form-data", "multipart"],
  ["text/plain", "text"],
  [BYTES, "bytes"],
]);

function shapeOf({ type, schema }: Medium, reading: Reading): Shape {
  if (isJson(type) || /^(?:form|multipart)$/.test(SHORT_NAMES.get(type) ?? "")) return reading.shapeOf([schema]);
  if (type === BYTES || isBinary(schema)) return { kind: "bytes" };
  const shape = reading.shapeOf([schema]);
  if (resolved(shape).kind === "string" || (type === "text/plain" && schema)) return shape;
  return { kind: /^text\/|[/+](?:xml|yaml|x-ndjson|jsonl)$/.test(type) ? "string" : "bytes" };
}

/** Where the client cannot label a body as the document does. */
function noteLabel({ type, declared }: Medium, requestBody: object, { gaps }: Reading): void {
  const isOpen = declared.includes("*") && !/^(?:\*\/\*|application\/\*|text\/\*)(?:;|$)/.test(declared);
  if (isOpen || (type.startsWith("multipart/") && !SHORT_NAMES.has(type)))
    gaps.add(`The body is sent as ${type}. Give the call a content-type header that fits ${declared}.`, requestBody);
  if (/;\s*charset=(?!"?(?:utf-?8|us-ascii))/i.test(declared))
    gaps.add(`The client writes UTF-8, and not the charset of ${declared}.`, requestBody);
}

function fieldStylesOf({ type, encoding = {} }: Medium, { gaps, isForeign }: Reading): Styles {
  const entries = Object.entries(encoding).flatMap(([name, field]) => {
    if (!field) return [];
    const { style, explode, allowReserved, contentType, headers } = field;
    if (style !== "deepObject" && (explode === false || style?.endsWith("Delimited")))
      gaps.add(
        isForeign
          ? "The client joins this field's items, but a di-http server does not split them."
          : "di-http repeats a list's key, and does not join its items.",
        field,
      );
    if (Object.keys(headers ?? {}).some((header) => !/^content-type$/i.test(header)) && type.startsWith("multipart"))
      gaps.add("The client gives a part no headers of its own, so these are left out.", field, "headers");
    if (/[/+](?:xml|yaml)\b/.test(contentType ?? "") && !contentType!.includes("json"))
      gaps.add("The client writes an object as JSON, so give this field as text or as a file.", field, "contentType");
    return [[name, { style: knownStyle(field, gaps), explode, allowReserved, contentType }] as const];
  });
  return Object.fromEntries(entries);
}

export function bodyOf({ method, operation: { requestBody } }: Endpoint, reading: Reading): Body {
  const medium = mediumOf(requestBody?.content, reading.gaps);
  if (!requestBody || !medium) return {};
  if (method === "GET" || method === "HEAD") {
    reading.gaps.add(`fetch sends no body with ${method}, so it is left out.`, requestBody);
    return {};
  }
  if (!isJson(medium.type) && !SHORT_NAMES.has(medium.type))
    reading.gaps.add(
      `The body is text or bytes here. To serve it, the app needs a parser for ${medium.type}.`,
      requestBody,
    );
  if (reading.isForeign) noteLabel(medium, requestBody, reading);
  const shortName = SHORT_NAMES.get(medium.type);
  const isForm = shortName === "form" || shortName === "multipart";
  const type = reading.isForeign && !isForm ? withParameters(medium) : medium.type;
  return {
    body: { shape: shapeOf(medium, reading), isOptional: !requestBody.required },
    type: type === JSON_TYPE ? undefined : (SHORT_NAMES.get(type) ?? type),
    fieldStyles: isForm ? fieldStylesOf(medium, reading) : undefined,
  };
}
