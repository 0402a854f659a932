import type { Content } from "../protocol/content.js";
import { isJson, mediaTypeOf } from "../protocol/media-type.js";
import { inflate } from "../request/bytes.js";
import { parseJsonBody } from "../request/json.js";
import { after, type MaybePromise } from "../maybe-promise.js";
import type { Exchange } from "./exchange.js";

/** The body, within `limit` both as sent and as inflated. */
export function readContent(exchange: Exchange, limit: number): MaybePromise<Content> {
  const encoding = exchange.header("content-encoding");
  const sent = exchange.content(limit);
  if (!encoding || encoding === "identity") return sent;
  return after(sent, (content) => (content.length ? inflate(content, encoding, limit) : content));
}

/** What a route that declares no body gets: JSON is parsed, and any other type is left unread. */
export function readUndeclaredBody(exchange: Exchange): MaybePromise<void> {
  if (exchange.method === "GET" || exchange.method === "HEAD") return;
  const type = exchange.header("content-type");
  if (!type || exchange.adoptParsedBody() || !isJson(mediaTypeOf(type))) return;
  return after(readContent(exchange, exchange.settings.limits.body), (content) => {
    exchange.request.body = parseJsonBody(content, type, exchange.settings);
  });
}
