import { HttpStatus } from "@di-http/http";
import { isJson, labelOf, mediaTypeOf } from "@di-http/http/internal";
import { BYTES, JSON_TYPE } from "./media-types.js";
import type { Endpoint } from "../routes/endpoints.js";
import { ABSENT, isNever, resolved, type JsonSchema } from "../schema/json-schema.js";
import { ANY_CONTENT, asWritten, opaque, type Content } from "./content.js";
import type { Context } from "./context.js";

export interface Response {
  description?: string;
  headers?: object;
  content?: Content;
}

/** By status, or `default`. */
export type Responses = Record<string, Response>;

const isSuccess = (status: number): boolean => status >= 200 && status < 300;
export const isEmpty = (status: number): boolean => status === 204 || status === 205 || status === 304;

/** `Not found` for 404. */
export function phraseOf(status: string): string {
  const [name] = Object.entries(HttpStatus).find(([, code]) => `${code}` === status) ?? ["RESPONSE"];
  return name === "OK" ? name : name[0] + name.slice(1).toLowerCase().replaceAll("_", " ");
}

/** The content of a response whose handler returns what `schema` describes. */
export function contentOf({ route, options }: Endpoint, status: number, schema: JsonSchema, context: Context): Content {
  const { type: kind, format } = resolved(schema);
  const isBinary = format === "binary";
  // `@Produces` labels successes, and any text.
  const produced = isSuccess(status) || kind === "string" ? route.produces : undefined;
  const type = mediaTypeOf(produced ?? (isBinary ? BYTES : JSON_TYPE));
  if (!isJson(type) || isBinary) return { [type]: { schema: opaque(type, schema) } };
  const written = asWritten(type, schema, options);
  if (!written) context.warn(`The app's serializer for ${type} changes what it writes, so responses have no schema.`);
  return { [type]: { schema: written ?? {} } };
}

/** What `@ResponseBody` and `@RouteSchema` declare. The first is enforced, so its schema wins. */
export function declaredResponses(endpoint: Endpoint, context: Context): Responses {
  const { route } = endpoint;
  const documented = route.docs.route?.responses ?? [];
  const enforced = (route.responses ?? []).map(({ status, schema }) => ({ statusCode: status, schema }));
  const responses: Responses = {};

  for (const { statusCode: status, schema: given, ...said } of [...documented, ...enforced]) {
    if (!(Number.isInteger(status) && status >= 100 && status < 600)) {
      context.warn(`${labelOf(route)}: its response ${status} is left out, as that is not a status.`);
      continue;
    }
    const schema = given ? context.describe(given, "output", `response ${status}`) : undefined;
    // With nothing to send, a handler answers 204 in place of 200.
    if (status === 200 && schema?.[ABSENT]) responses[204] ??= {};
    if (status === 200 && schema && isNever(schema)) continue;
    const hasBody = !isEmpty(status) && (schema ? !isNever(schema) : isSuccess(status));
    const content = hasBody ? contentOf(endpoint, status, schema ?? {}, context) : undefined;
    const isRedirect = status >= 300 && status < 400 && status !== 304;
    const headers = isRedirect ? { Location: { schema: { type: "string" } } } : undefined;
    responses[status] = { ...responses[status], ...said, headers, content };
  }
  return responses;
}

/** What a handler's result may become when nothing is declared about it: JSON as a rule, but it could be a download. */
export function undeclaredResponses(endpoint: Endpoint, context: Context): Responses {
  const content = contentOf(endpoint, 200, {}, context);
  if (endpoint.isTyped || endpoint.route.produces) return { 200: { content } };
  return { 200: { content: { ...content, ...ANY_CONTENT } }, 204: { description: "The handler returned nothing" } };
}
