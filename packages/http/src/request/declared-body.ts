import type { Engine } from "../app/engine.js";
import type { BodyParser, Limits } from "../app/options.js";
import type { BodyDefinition } from "../define/definition.js";
import type { Exchange } from "../pipeline/exchange.js";
import { after, type Soon } from "../pipeline/soon.js";
import { isStatusError, ResponseStatusError } from "../response/errors.js";
import { jsonOf, readContent } from "./body.js";
import { limitOf } from "./bytes.js";
import { parseForm } from "./form.js";
import { BYTES, FORM, isJson, JSON_TYPE, mediaTypeOf, MULTIPART, parameterOf, TEXT } from "./media-type.js";
import { parseMultipart } from "./multipart.js";
import { bytesOf, decodeText, type Content } from "./text.js";

type Parser = (content: Content, contentType: string, exchange: Exchange) => unknown;

const textOf = (content: Content, type: string): string => decodeText(content, parameterOf(type, "charset"));

function builtInParser(mediaType: string, limits: Limits): Parser | undefined {
  if (isJson(mediaType)) return jsonOf;
  if (mediaType === FORM) return (content, type) => parseForm(content, parameterOf(type, "charset"), limits.keys);
  if (mediaType === MULTIPART) return (content, type) => parseMultipart(bytesOf(content), type, limits.parts);
  if (mediaType === TEXT) return textOf;
  return mediaType === BYTES ? bytesOf : undefined;
}

function customParser(parse: BodyParser): Parser {
  return async (content, type, { request }) => {
    try {
      return await parse(bytesOf(content), { text: () => textOf(content, type), type, request });
    } catch (cause) {
      if (isStatusError(cause)) throw cause;
      const reason = cause instanceof Error ? `: ${cause.message}` : ".";
      throw new ResponseStatusError(400, `The body is not valid ${mediaTypeOf(type)}${reason}`, { cause });
    }
  };
}

function accepts(declared: string, sent: string): boolean {
  if (declared === JSON_TYPE) return isJson(sent);
  return declared === "*/*" || (declared.endsWith("/*") && sent.startsWith(declared.slice(0, -1)));
}

/** Makes the step that sets `request.body` and tells which of the route's bodies, by position, was sent. */
export function compileBodyReader(
  bodies: readonly BodyDefinition[],
  app: Engine,
): (exchange: Exchange) => Soon<number> {
  const custom = new Map(Object.entries(app.options.parsers ?? {}).map(([type, parse]) => [mediaTypeOf(type), parse]));
  const types = bodies.map(({ type }) => type);
  const parsers = types.map((type, at) => {
    if (types.indexOf(type) !== at) throw new Error(`It declares two bodies of type ${type}.`);
    const parser = custom.has(type) ? customParser(custom.get(type)!) : builtInParser(type, app.limits);
    if (parser) return parser;
    throw new Error(`Nothing reads its body type "${type}". Add it to the app's parsers.`);
  });
  const limits = bodies.map((body) => limitOf(body, app.limits));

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
      if (Number(exchange.header("content-length")) > 0 || exchange.adoptParsedBody()) refuse(sent);
      // No body at all is not of the wrong type: the schema decides whether it may be left out.
      exchange.request.body = undefined;
      return after(exchange.content(app.limits.body), (content) => (content.length ? refuse(sent) : 0));
    }
    if (exchange.adoptParsedBody()) return chosen;
    return after(readContent(exchange, limits[chosen]!), (content) => {
      exchange.bodySize = content.length;
      return after(content.length ? parsers[chosen]!(content, contentType, exchange) : undefined, (body) => {
        exchange.request.body = body;
        return chosen;
      });
    });
  };
}
