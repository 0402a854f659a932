import { fieldsOf } from "../fields.js";
import type { Serializer } from "../json.js";
import { encodeSegment } from "../path.js";
import { placeOf } from "../place.js";
import { bodyOf, isForm, isMultipart, type Call, type Written } from "../request.js";
import type { OpenApiEndpoint } from "./encoding.js";
import { multipartOf, queryOf, urlEncodedOf } from "./forms.js";
import { requireUnrounded, stringifyExactly } from "./numbers.js";
import { escapeFor, expand, isStructured, itemText, unescaped } from "./styles.js";

function standardBodyOf(endpoint: OpenApiEndpoint, body: unknown, headers: Headers, serializer?: Serializer): unknown {
  const { type = "json", encoding } = endpoint;
  if (body === undefined) return undefined;
  if (isMultipart(type)) {
    const parts = multipartOf(body, encoding?.body);
    headers.set("content-type", parts.type);
    return parts;
  }
  if (isForm(type)) {
    if (!headers.has("content-type")) headers.set("content-type", "application/x-www-form-urlencoded");
    return typeof body === "string" ? body : urlEncodedOf(body, encoding?.body);
  }
  const stringify = (value: unknown): string => stringifyExactly(value, placeOf(endpoint.body, "input"));
  const written = bodyOf(endpoint, body, headers, serializer ?? { stringify, parse: JSON.parse });
  return isStructured(written) ? itemText(written) : written;
}

function segmentsOf({ encoding }: OpenApiEndpoint, { params = {} }: Call): Map<string, string> {
  const segments = new Map<string, string>();
  for (const [name, style = {}] of Object.entries(encoding?.params ?? {})) {
    const text = params[name] == null ? "" : expand(name, params[name], style, escapeFor({}));
    // This refuses a segment that a URL would drop.
    encodeSegment(name, text);
    segments.set(name, text);
  }
  return segments;
}

/** A call as OpenAPI says to write it. The call's headers are laid over the client's, in `headers`. */
export function writeCall(endpoint: OpenApiEndpoint, call: Call, headers: Headers, serializer?: Serializer): Written {
  const { encoding, produces, response } = endpoint;
  for (const part of ["params", "query", "headers", "body"] as const)
    requireUnrounded(call[part], placeOf(endpoint[part], "input"), part);
  const accept = encoding?.accept ?? produces ?? (response && "application/json");
  if (accept && !headers.has("accept")) headers.set("accept", accept);
  for (const [name, value] of fieldsOf(call.headers))
    if (value !== null) headers.set(name, expand(name, value, encoding?.headers?.[name] ?? {}, unescaped));
  return {
    segments: segmentsOf(endpoint, call),
    query: queryOf(call.query, encoding?.query),
    body: standardBodyOf(endpoint, call.body, headers, serializer),
  };
}
