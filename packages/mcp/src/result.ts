// From a route's reply to a tool's result.
import type { Serializer } from "@di-http/http";
import { isChunks, readBody, type Reply } from "@di-http/http/adapter";
import type { CallToolResult } from "@modelcontextprotocol/server";
import { isJson, isReadable } from "./catalog.js";
import { isRecord } from "./values.js";

/** For a body whose length is not known ahead, as that of a web `Response` is not. No model could read more. */
const STREAM_LIMIT = 4 * 1024 * 1024;

export const textResult = (text: string, isError: boolean): CallToolResult => ({
  content: [{ type: "text", text }],
  ...(isError && { isError }),
});

/** The forms in which an app with no serializer sends what JSON lacks. */
function asJson(_: string, value: unknown): unknown {
  if (value instanceof Map) return Object.fromEntries(value as Map<string, unknown>);
  if (value instanceof Set) return [...(value as Set<unknown>)];
  return typeof value === "bigint" ? `${value}` : value;
}

/** An agent knows nothing of the app's serializer. A handler's own `Response` may not have been through it. */
function plainJson(text: string, serializer: Serializer | undefined): string {
  try {
    return (serializer && JSON.stringify(serializer.parse(text), asJson)) ?? text;
  } catch {
    return text;
  }
}

function parse(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** An answer of 400 or above is the tool's error, with the problem as its text. */
export async function resultOf(reply: Reply, serializer: Serializer | undefined): Promise<CallToolResult> {
  const { status, headers, body } = reply;
  const isError = status >= 400;
  if (status === 101) return textResult("The route answered with a WebSocket, which a tool cannot give.", true);
  const place = headers.location ? `, with the location ${String(headers.location)}` : "";
  if (body === undefined) return textResult(`The route answered ${status}${place}.`, isError);

  const type = String(headers["content-type"]);
  if (!isReadable(type)) {
    if (isChunks(body)) await body.cancel();
    return textResult(`The route answered ${status} with ${type}, but a tool gives only JSON or text.`, true);
  }
  const whole = isChunks(body) ? await readBody(body, STREAM_LIMIT).catch(() => undefined) : body;
  if (whole === undefined) return textResult(`The route's stream failed, or passed ${STREAM_LIMIT} bytes.`, true);

  const text = typeof whole === "string" ? whole : new TextDecoder().decode(whole);
  if (!isJson(type) || type.startsWith("application/problem+json")) return textResult(text, isError);
  const json = plainJson(text, serializer);
  const value = isError ? undefined : parse(json);
  // Clients of the older protocol take only an object here.
  return { ...textResult(json, isError), ...(isRecord(value) && { structuredContent: value }) };
}
