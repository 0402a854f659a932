import {
  compileConversion,
  compileFormConversion,
  declaredKeysOf,
  mergeFields,
  type Conversion,
  type Schema,
} from "@di-http/schema/internal";
import type { Content } from "../protocol/content.js";
import { ParserError, withoutStack, type Issue } from "../protocol/errors.js";
import { FORM, isJson, MULTIPART, parameterOf } from "../protocol/media-type.js";
import { parseCookies } from "../request/cookies.js";
import { createFields } from "../request/fields.js";
import type { HttpRequest } from "../request/http-request.js";
import { parseJson } from "../request/json.js";
import type { Limits } from "../request/limits.js";
import { JsonParts } from "../request/multipart.js";
import { decodeText } from "../request/text.js";
import type { RouteDefinition } from "../route/definition.js";
import { after, isPending } from "../maybe-promise.js";
import { readUndeclaredBody } from "./body.js";
import { compileCheck, type Access, type Check } from "./check.js";
import { compileBodyReader } from "./declared-body.js";
import type { Exchange } from "./exchange.js";
import type { Settings } from "./settings.js";
import type { Input } from "./step.js";

const field = (name: "params" | "body"): Access => ({
  read: ({ request }) => request[name],
  write: ({ request }, value) => void (request[name] = value),
});

const JSON_BODY: Access = {
  read: ({ request }) => request.body,
  write: ({ request }, value) => void (request.body = value),
  source: (exchange, content) =>
    content && decodeText(content, parameterOf(exchange.header("content-type") ?? "", "charset")),
};

type Texts = HttpRequest["headers"];

/** A request has headers and cookies that no schema knows of, so a schema is shown its own, and its output is laid over the rest. */
function overlaid(name: "headers" | "cookies", schema: Schema): Access {
  const keys = declaredKeysOf(schema)?.map((key) => [key, name === "headers" ? key.toLowerCase() : key] as const);
  return {
    read(exchange) {
      const { request } = exchange;
      if (name === "cookies") request.cookies = mergeFields(parseCookies(exchange.header("cookie")), request.cookies);
      const all = request[name];
      if (!keys) return Object.assign(createFields(), all);
      return Object.fromEntries(keys.flatMap(([key, sent]) => (Object.hasOwn(all, sent) ? [[key, all[sent]]] : [])));
    },
    write: ({ request }, value: Texts) => void (request[name] = mergeFields(request[name], value)),
  };
}

const QUERY: Access = { read: ({ request }) => request.query, write: (exchange, value) => exchange.setQuery(value) };

function formConversion(schema: Schema, limits: Limits, admitJson?: (text: string) => void): Conversion {
  const { depth } = limits;
  return compileFormConversion(schema, { depth, admitJson, parseJson: (text) => parseJson(text, "It", limits) });
}

/** The limit of a multipart body is meant for files, and as much JSON would fill the memory. */
function multipartConversion(schema: Schema, limits: Limits): Conversion {
  let parts: JsonParts;
  const convert = formConversion(schema, limits, (text) => parts.admit(text));
  return (value, issues) => {
    parts = new JsonParts(limits.body);
    return convert(value, issues);
  };
}

function bodyConversion(schema: Schema, mediaType: string, limits: Limits): Conversion | undefined {
  if (isJson(mediaType)) return compileConversion(schema, "json");
  if (mediaType === FORM) return formConversion(schema, limits);
  if (mediaType === MULTIPART) return multipartConversion(schema, limits);
  return mediaType.startsWith("text/") ? compileConversion(schema, "text") : undefined;
}

/** The step that reads the body and validates every part of the request, so that one answer lists all that is wrong. */
export function compileInput(route: RouteDefinition, settings: Settings): Input {
  const { params, query, headers, cookies, bodies } = route;
  const { limits } = settings;
  const shared = [
    params && compileCheck("params", params, () => compileConversion(params, "path"), field("params")),
    query && compileCheck("query", query, () => formConversion(query, limits), QUERY),
    headers &&
      compileCheck("headers", headers, () => compileConversion(headers, "header"), overlaid("headers", headers)),
    cookies && compileCheck("cookies", cookies, () => compileConversion(cookies, "text"), overlaid("cookies", cookies)),
  ].filter((check) => check !== undefined);
  const checksByBody = bodies?.map(({ schema, type }) => {
    if (!schema) return shared;
    const access = isJson(type) ? JSON_BODY : field("body");
    return [...shared, compileCheck("body", schema, () => bodyConversion(schema, type, limits), access)];
  });

  function run(
    checks: readonly Check[],
    exchange: Exchange,
    content?: Content,
    from = 0,
    issues?: Issue[],
  ): ReturnType<Input> {
    for (let at = from; at < checks.length; at++) {
      const found = checks[at]!(exchange, content);
      if (isPending(found)) return found.then((late) => run(checks, exchange, content, at + 1, join(issues, late)));
      issues = join(issues, found);
    }
    return issues && withoutStack(() => new ParserError(issues, limits.issues));
  }

  if (bodies)
    return compileBodyReader(bodies, settings, (chosen, exchange, content) =>
      run(checksByBody![chosen]!, exchange, content),
    );
  const validate = (_: void, exchange: Exchange): ReturnType<Input> => run(shared, exchange);
  return (exchange) => after(readUndeclaredBody(exchange), validate, exchange);
}

function join(issues: Issue[] | undefined, more: Issue[] | undefined): Issue[] | undefined {
  return issues && more ? issues.concat(more) : (issues ?? more);
}
