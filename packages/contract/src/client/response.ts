import type { Endpoint } from "../contract.js";
import { ProblemError } from "../problem.js";
import { eventsOf } from "./events.js";
import { fileOf } from "./file.js";
import { isJson, type Serializer } from "./json.js";
import { has, placeOf } from "./place.js";
import { revive } from "./revive.js";
import type { ClientResult } from "./types.js";

export function parseOrKeep(text: string, serializer: Pick<Serializer, "parse"> = JSON): unknown {
  try {
    return serializer.parse(text);
  } catch {
    return text;
  }
}

/** A declared type if the answer's body names one. Any other may have come from a proxy, in any format. */
export function problemOf({ status, statusText }: Response, body: unknown, { errors }: Endpoint): ProblemError {
  const problem = body as Partial<ProblemError> | null;
  const Declared = errors?.find((each) => each.type === problem?.type && each.status === status);
  const {
    type,
    title = Declared?.title ?? (statusText || `HTTP ${status}`),
    detail = title,
    issues,
    data,
  }: Partial<ProblemError> = Declared || typeof problem?.title === "string" ? problem! : { data: body };
  if (!Declared) return new ProblemError({ type, status, title, detail, issues, data });
  return new Declared(revive(data, placeOf(Declared.data, "output")) as never, { detail });
}

/** What a response to an endpoint comes to. A stream that the contract says nothing of is left unread. */
export async function resultOf(
  response: Response,
  endpoint: Endpoint,
  serializer: Serializer = JSON,
  parseEvent = (text: string): unknown => parseOrKeep(text, serializer),
): Promise<ClientResult> {
  const { body, headers, ok, status } = response;
  const type = headers.get("content-type")?.toLowerCase() ?? "";
  const place = placeOf(endpoint.response, "output");
  const success = (data: unknown): ClientResult => ({ data, error: undefined, response });
  const isEvents = type.startsWith("text/event-stream");
  const isText = type.startsWith("text/plain") && has(place, "string");
  // Such as the page that a static host sends for any path.
  const isUnexpected =
    place.length && type && !endpoint.produces && !isEvents && !isText && !isJson(type) && !has(place, "binary");

  if (!ok || isUnexpected)
    return { data: undefined, error: problemOf(response, parseOrKeep(await response.text()), endpoint), response };
  if (!body || status === 204) return success(undefined);
  if (isEvents) {
    const isAllText = place.length && place.every(({ kind }) => kind === "string" || kind === "wrapper");
    return success(eventsOf(body, (text) => (isAllText ? text : revive(parseEvent(text), place))));
  }
  const binary = place.find((shape) => shape.kind === "binary");
  if (binary) return success(binary.isBlob ? await fileOf(response) : new Uint8Array(await response.arrayBuffer()));
  if (type && !isJson(type)) return success(has(place, "string", "literal") ? await response.text() : body);
  const text = await response.text();
  return success(text ? revive(serializer.parse(text), place) : undefined);
}
