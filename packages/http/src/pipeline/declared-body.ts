import { compilePartKinds } from "@di-http/schema/internal";
import { bytesOf, type Content } from "../protocol/content.js";
import { asStatusError, isError, ResponseStatusError } from "../protocol/errors.js";
import { BYTES, FORM, isJson, JSON_TYPE, mediaTypeOf, MULTIPART, parameterOf, TEXT } from "../protocol/media-type.js";
import { parseForm } from "../request/form.js";
import { parseJsonBody } from "../request/json.js";
import type { Limits } from "../request/limits.js";
import { parseMultipart } from "../request/multipart.js";
import { decodeText } from "../request/text.js";
import { limitOf, type BodyDefinition } from "../route/definition.js";
import { after, once, type MaybePromise } from "../maybe-promise.js";
import { readContent } from "./body.js";
import type { Exchange } from "./exchange.js";
import type { BodyParser, Settings } from "./settings.js";

type Parser = (content: Content, contentType: string, exchange: Exchange) => unknown;

const textOf = (content: Content, type: string): string => decodeText(content, parameterOf(type, "charset"));

function builtInParser({ type: mediaType, schema }: BodyDefinition, limits: Limits): Parser | undefined {
  if (isJson(mediaType)) return (content, type, { settings }) => parseJsonBody(content, type, settings);
  if (mediaType === FORM) return (content, type) => parseForm(content, parameterOf(type, "charset"), limits.keys);
  if (mediaType === MULTIPART) {
    const kinds = once(() => schema && compilePartKinds(schema, limits.depth));
    return (content, type) => parseMultipart(bytesOf(content), type, limits.parts, kinds());
  }
  if (mediaType === TEXT) return textOf;
  return mediaType === BYTES ? bytesOf : undefined;
}

function customParser(parse: BodyParser): Parser {
  return async (content, type, { request }) => {
    try {
      return await parse(bytesOf(content), { text: () => textOf(content, type), type, request });
    } catch (cause) {
      if (asStatusError(cause)) throw cause;
      const reason = isError(cause) ? `: ${cause.message}` : ".";
      throw new ResponseStatusError(400, `The body is not valid ${mediaTypeOf(type)}${reason}`, { cause });
    }
  };
}

function accepts(declared: string, sent: string): boolean {
  if (declared === JSON_TYPE) return isJson(sent);
  return declared === "*/*" || (declared.endsWith("/*") && sent.startsWith(declared.slice(0, -1)));
}

/**
 * Makes the step that sets `request.body` and goes on to `proceed`, with the position of the route's body that was sent.
 * It calls on rather than returns, which spares each request a promise.
 */
export function compileBodyReader<T>(
  bodies: readonly BodyDefinition[],
  settings: Settings,
  proceed: (chosen: number, exchange: Exchange, content?: Content) => MaybePromise<T>,
): (exchange: Exchange) => MaybePromise<T> {
  const types = bodies.map(({ type }) => type);
  const parsers = types.map((type, at) => {
    if (types.indexOf(type) !== at) throw new Error(`It declares two bodies of type ${type}.`);
    if (bodies[at]!.openStream) return undefined;
    const custom = settings.parsers.get(type);
    const parser = custom ? customParser(custom) : builtInParser(bodies[at]!, settings.limits);
    if (parser) return parser;
    throw new Error(`Nothing reads its body type "${type}". Add it to the app's parsers.`);
  });
  const limits = bodies.map((body) => limitOf(body, settings.limits));

  function refuse(sent: string): never {
    const problem = sent ? `The Content-Type ${sent} is not supported` : "The body has no Content-Type";
    throw new ResponseStatusError(415, `${problem}. Send ${types.join(" or ")}.`);
  }

  return (exchange) => {
    const contentType = exchange.header("content-type") ?? "";
    const sent = mediaTypeOf(contentType);
    let chosen = types.indexOf(sent);
    if (chosen < 0) chosen = types.findIndex((type) => accepts(type, sent));

    if (chosen < 0) {
      if (Number(exchange.header("content-length")) > 0 || exchange.adoptParsedBody() || bodies[0]!.openStream)
        refuse(sent);
      // No body at all is not of the wrong type: the schema decides whether it may be left out.
      exchange.request.body = undefined;
      return after(exchange.content(settings.limits.body), (content) =>
        content.length ? refuse(sent) : proceed(0, exchange),
      );
    }
    const declared = bodies[chosen]!;
    if (declared.openStream) {
      exchange.request.body = declared.openStream(exchange as never, declared, contentType);
      return proceed(chosen, exchange);
    }
    if (exchange.adoptParsedBody()) return proceed(chosen, exchange);
    return after(readContent(exchange, limits[chosen]!), (content) => {
      return after(content.length ? parsers[chosen]!(content, contentType, exchange) : undefined, (body) => {
        exchange.request.body = body;
        return proceed(chosen, exchange, content);
      });
    });
  };
}
