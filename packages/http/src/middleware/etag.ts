import type { Exchange } from "../pipeline/exchange.js";
import { builtIn } from "../pipeline/middleware.js";
import { bytesOf, type Content } from "../protocol/content.js";
import type { ResponseEntity } from "../response/entity.js";
import { applyPreconditions } from "../response/preconditions.js";
import { toReply } from "../response/reply.js";
import { isBlob, isStream, toEntity } from "../response/result.js";
import type { MiddlewareFunction } from "../route/middleware.js";
import { after, type MaybePromise } from "../maybe-promise.js";

/** In bytes. A larger Blob may be a file on disk, which each request for a part of it would read whole. */
const LARGEST_BLOB = 1024 * 1024;

/** The part of `node:crypto` that is used here. */
interface NodeCrypto {
  createHash(algorithm: string): { update(bytes: Uint8Array): { digest(): Uint8Array } };
}

type WithNode = { process?: { getBuiltinModule?(name: string): NodeCrypto | undefined } };

function digestOf(bytes: Uint8Array): MaybePromise<Uint8Array> {
  // On Node, WebCrypto is a trip through the thread pool.
  const node = (globalThis as WithNode).process?.getBuiltinModule?.("node:crypto");
  if (node) return node.createHash("sha256").update(bytes).digest();
  return crypto.subtle.digest("SHA-256", bytes as Uint8Array<ArrayBuffer>).then((digest) => new Uint8Array(digest));
}

function withTag(entity: ResponseEntity, bytes: Uint8Array): MaybePromise<ResponseEntity> {
  return after(digestOf(bytes), (digest) =>
    entity.setHeader("ETag", `"${btoa(String.fromCharCode(...digest.subarray(0, 18)))}"`),
  );
}

/** The entity with a tag, if its body is all there. Data is serialized here, so as to be serialized only once. */
function tagged(entity: ResponseEntity, exchange: Exchange): MaybePromise<ResponseEntity> {
  const body = entity.getBody();
  if (body === undefined || isStream(body) || entity.getHeader("etag")) return entity;
  if (isBlob(body)) {
    if (body.size > LARGEST_BLOB) return entity;
    // One that cannot be read fails again when it is sent, and is logged then.
    return body.arrayBuffer().then(
      (buffer) => withTag(entity, new Uint8Array(buffer)),
      () => entity,
    );
  }
  // The reply to a HEAD would have no body to take the tag from.
  const reply = toReply(entity, Object.create(exchange, { method: { value: "GET" } }) as Exchange);
  const bytes = bytesOf(reply.body as Content);
  return withTag(entity.body(bytes).setHeader("Content-Type", reply.headers["content-type"]), bytes);
}

function revalidate(result: unknown, exchange: Exchange): MaybePromise<ResponseEntity> {
  const entity = toEntity(result);
  if (entity.getStatusCode() !== 200 || exchange.answered) return entity;
  return after(tagged(entity, exchange), applyPreconditions, exchange);
}

/**
 * Middleware that gives a 200 to GET or HEAD an `ETag`, and answers 304 to a client that has that content. A stream,
 * or a Blob over 1 MiB, is not read for a tag, but one that the handler sets is honoured.
 *
 * @example
 * createApp({ controllers, middleware: [etag()] })
 */
export function etag(...extra: []): MiddlewareFunction {
  if (extra.length) throw new TypeError("etag takes no options. Write etag(), with parentheses.");
  return builtIn((exchange, rest) => {
    // The tag is of what is sent, so it waits for the middleware around this one.
    if (exchange.method === "GET" || exchange.method === "HEAD") exchange.revalidate = revalidate;
    return rest(exchange);
  });
}
