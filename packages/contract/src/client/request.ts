import type { Endpoint } from "../contract.js";
import { fieldsOf, fill, textOf } from "./fields.js";
import { isJson, toJson, type Serializer } from "./json.js";

/** A call's argument, whatever its endpoint. */
export interface Call {
  params?: Readonly<Record<string, unknown>>;
  query?: object;
  headers?: object;
  body?: unknown;
  signal?: AbortSignal;
}

/** The parts of a call as they are sent. */
export interface Written {
  readonly query: string;
  readonly body: unknown;
  /** The path parameters that are more than one plain value, escaped. */
  readonly segments?: ReadonlyMap<string, string>;
}

const MEDIA_TYPES: Record<string, string | undefined> = {
  json: "application/json",
  text: "text/plain",
  bytes: "application/octet-stream",
};

export const isMultipart = (type: string): boolean => /^multipart($|\/form-data)/.test(type);
export const isForm = (type: string): boolean => /^form$|urlencoded/.test(type);

/** The body for `fetch`, whose type is added to `headers`. */
export function bodyOf(
  { type = "json", body: schema }: Endpoint,
  body: unknown,
  headers: Headers,
  serializer?: Serializer,
): unknown {
  if (body === undefined) return undefined;
  // `fetch` labels a form itself, and a Blob is the best judge of `image/*`.
  if (isMultipart(type)) return fill(new FormData(), body, schema);
  if (isForm(type)) return fill(new URLSearchParams(), body, schema);
  if (!headers.has("content-type") && !type.includes("*")) headers.set("content-type", MEDIA_TYPES[type] ?? type);
  if (isJson(type)) return serializer ? serializer.stringify(body) : toJson(body);
  return typeof body === "object" && !(body instanceof Date) ? body : textOf(body);
}

/** A call as a di-http server reads it. The call's headers are laid over the client's, in `headers`. */
export function writeCall(endpoint: Endpoint, call: Call, headers: Headers, serializer?: Serializer): Written {
  for (const [name, value] of fieldsOf(call.headers))
    if (value !== null) headers.set(name, [value].flat().map(textOf).join(", "));
  return {
    query: `${fill(new URLSearchParams(), call.query, endpoint.query)}`,
    body: bodyOf(endpoint, call.body, headers, serializer),
  };
}
