// Builds the event that each source makes of one HTTP request, and reads its result as the source would.
import { Container } from "@di-http/core";
import { createApp, LOGGER, route } from "@di-http/http";

export const SOURCES = ["rest", "http-api", "function-url", "alb", "alb-multi"];

function grouped(pairs) {
  const groups = Object.create(null);
  for (const [key, value] of pairs) (groups[key] ??= []).push(value);
  return { ...groups };
}

const mapped = (groups, pick) => Object.fromEntries(Object.entries(groups).map(([key, all]) => [key, pick(all)]));
const last = (groups) => mapped(groups, (all) => all.at(-1));

export function eventOf(source, target, { method = "GET", headers = [], body, stage } = {}) {
  const [, path, search] = /^([^?]*)\??(.*)$/s.exec(target);
  const pairs = [["Host", "api.example.com"], ...(Array.isArray(headers) ? headers : Object.entries(headers))];
  const lower = grouped(pairs.map(([name, value]) => [name.toLowerCase(), value]));
  const isBase64Encoded = body instanceof Uint8Array;
  const text = isBase64Encoded ? Buffer.from(body).toString("base64") : body;

  if (source === "rest") {
    const query = grouped(new URLSearchParams(search));
    return {
      httpMethod: method,
      path,
      headers: last(grouped(pairs)),
      multiValueHeaders: grouped(pairs),
      queryStringParameters: search ? last(query) : null,
      multiValueQueryStringParameters: search ? query : null,
      requestContext: { stage, path: stage ? `/${stage}${path}` : path, identity: { sourceIp: "192.0.2.1" } },
      body: text ?? null,
      isBase64Encoded,
    };
  }
  if (source.startsWith("alb")) {
    const query = grouped(search ? search.split("&").map((pair) => /^([^=]*)=?(.*)$/.exec(pair).slice(1)) : []);
    lower["x-forwarded-for"] = [[...(lower["x-forwarded-for"] ?? []), "192.0.2.1"].join(", ")];
    const maps =
      source === "alb"
        ? { headers: last(lower), queryStringParameters: last(query) }
        : { multiValueHeaders: lower, multiValueQueryStringParameters: query };
    const requestContext = { elb: { targetGroupArn: "arn" } };
    return { httpMethod: method, path, ...maps, requestContext, body: text ?? "", isBase64Encoded };
  }
  const { cookie, ...others } = lower;
  const isUrl = source === "function-url";
  return {
    version: "2.0",
    rawPath: isUrl ? path : (stage ? `/${stage}` : "") + decodeURIComponent(path),
    rawQueryString: search,
    cookies: cookie?.flatMap((line) => line.split("; ")),
    headers: mapped(isUrl ? lower : others, (all) => all.join(",")),
    requestContext: {
      domainName: isUrl ? "id.lambda-url.eu-west-1.on.aws" : "id.execute-api.eu-west-1.amazonaws.com",
      stage: stage ?? "$default",
      http: { method, sourceIp: "192.0.2.1" },
    },
    body: text,
    isBase64Encoded,
  };
}

export const bytesOf = (result) => Buffer.from(result.body, result.isBase64Encoded ? "base64" : "utf8");
export const jsonOf = (result) => JSON.parse(bytesOf(result).toString());

/** An app on a container of its own, and the errors that it logs. */
export function appOf(routes, options = {}) {
  const logged = [];
  const container = new Container().registerValue(LOGGER, { info() {}, error: (error) => logged.push(error) });
  const table = routes.map((entry) => route({ method: "ALL", path: "/", ...entry }));
  return { app: createApp({ container, routes: table, ...options }), logged };
}
