import type { Exchange } from "../pipeline/exchange.js";
import { after, type Soon } from "../pipeline/soon.js";
import { inflate } from "./bytes.js";
import { parseJson } from "./json.js";
import { isJson, mediaTypeOf, parameterOf } from "./media-type.js";
import { decodeText, type Content } from "./text.js";

/** The body, within `limit` both as sent and as inflated. */
export function readContent(exchange: Exchange, limit: number): Soon<Content> {
  const encoding = exchange.header("content-encoding");
  const sent = exchange.content(limit);
  if (!encoding || encoding === "identity") return sent;
  return after(sent, (content) => (content.length ? inflate(content, encoding, limit) : content));
}

export function jsonOf(content: Content, contentType: string, { app }: Exchange): unknown {
  return parseJson(decodeText(content, parameterOf(contentType, "charset")), app.limits, app.options.serializer);
}

/** What a route that declares no body gets: JSON is parsed, and any other type is left unread. */
export function readUndeclaredBody(exchange: Exchange): Soon<void> {
  if (exchange.method === "GET" || exchange.method === "HEAD") return;
  const type = exchange.header("content-type");
  if (!type || exchange.adoptParsedBody() || !isJson(mediaTypeOf(type))) return;
  return after(readContent(exchange, exchange.app.limits.body), (content) => {
    exchange.request.body = jsonOf(content, type, exchange);
  });
}
