import { ProblemError } from "../../problem.js";
import { isJson, type Serializer } from "../json.js";
import { has, placeOf, type Place } from "../place.js";
import { parseOrKeep, problemOf, resultOf as plainResultOf } from "../response.js";
import { revive } from "../revive.js";
import type { ClientResult } from "../types.js";
import type { OpenApiEndpoint } from "./encoding.js";
import { InexactNumber, parseExactly } from "./numbers.js";

/** `response.text()` reads UTF-8, whatever the response says. */
async function textOf(response: Response, type: string): Promise<string> {
  const bytes = await response.arrayBuffer();
  try {
    return new TextDecoder(/charset="?([\w-]+)/.exec(type)?.[1]).decode(bytes);
  } catch {
    return new TextDecoder().decode(bytes);
  }
}

const literalsAt = (place: Place): unknown[] =>
  place.flatMap((shape) => (shape.kind === "literal" ? shape.values : []));

const takesText = (place: Place): boolean =>
  has(place, "string", "date", "bigint") || literalsAt(place).some((value) => typeof value === "string");

/** JSON, or else the text itself, with whether it is JSON. */
function parsed(text: string, place: Place, serializer?: Serializer): { value: unknown; isParsed: boolean } {
  try {
    return { value: serializer ? serializer.parse(text) : parseExactly(text, place), isParsed: true };
  } catch (error) {
    if (error instanceof InexactNumber) throw error;
    return { value: text, isParsed: false };
  }
}

/** The data that a body holds. Nothing if the body is not what the endpoint describes, as a proxy's page is not. */
function dataOf(text: string, type: string, endpoint: OpenApiEndpoint, serializer?: Serializer): [unknown] | undefined {
  const place = placeOf(endpoint.response, "output");
  const expected = endpoint.encoding?.accept ?? endpoint.produces ?? "json";
  const isLabelledJson = isJson(type) || (!type && isJson(expected));
  const mayBeText = takesText(place) && (!isJson(expected) || !type.includes("html"));
  if (mayBeText && !isLabelledJson) return [revive(text, place)];
  if (!text) return [undefined];
  const { value, isParsed } = parsed(text, place, serializer);
  // Many servers label a bare string as JSON, and `123` is then no number.
  const isMisread =
    /^(?:number|bigint|boolean)$/.test(typeof value) && !has(place, "number", "boolean", "any", "literal");
  if (mayBeText && (!isParsed || isMisread)) return [revive(text, place)];
  return isParsed ? [revive(value, place)] : undefined;
}

/** Another server's problem has members of its own beside `title`, so `data` is the whole body unless it has a type. */
function failureOf(response: Response, text: string, endpoint: OpenApiEndpoint): ClientResult {
  const body = parseOrKeep(text, { parse: (json) => parseExactly(json, []) });
  const error = problemOf(response, body, endpoint);
  if (error.constructor === ProblemError && error.data === undefined) Object.assign(error, { data: body });
  return { data: undefined, error, response };
}

/** What any server's response to an endpoint comes to. */
export async function resultOf(
  response: Response,
  endpoint: OpenApiEndpoint,
  serializer?: Serializer,
): Promise<ClientResult> {
  const { body, ok, status } = response;
  const type = response.headers.get("content-type")?.toLowerCase() ?? "";
  const place = placeOf(endpoint.response, "output");
  const refusal = (title: string, detail: string, data?: string): ClientResult => {
    const error = new ProblemError({ type: undefined, status, title, detail, data });
    return { data: undefined, error, response };
  };
  if (response.type === "opaqueredirect")
    return refusal("Redirected", "The server redirected a POST, and a browser does not say where. Check the baseUrl.");
  if (!ok) return failureOf(response, await textOf(response, type), endpoint);

  const isEmpty = place.length === 1 && literalsAt(place).includes(undefined);
  if (isEmpty || !body || status === 204) {
    await body?.cancel();
    return { data: undefined, error: undefined, response };
  }
  const isUndescribed = !place.length || has(place, "any");
  const isStream = isUndescribed && !isJson(type || (endpoint.produces ?? "json"));
  if (isStream && !type) return { data: body, error: undefined, response };
  if (isStream || has(place, "binary") || type.startsWith("text/event-stream"))
    return plainResultOf(response, endpoint, serializer, (text) => parsed(text, place, serializer).value);

  const text = await textOf(response, type);
  try {
    const found = dataOf(text, type, endpoint, serializer);
    return found ? { data: found[0], error: undefined, response } : failureOf(response, text, endpoint);
  } catch (error) {
    if (error instanceof InexactNumber) return refusal("Inexact number", error.message, text);
    throw error;
  }
}
