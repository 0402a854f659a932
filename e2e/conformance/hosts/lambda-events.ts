// What each AWS source makes of a request, with the same losses.
import { unescape } from "node:querystring";
import type { Sent } from "../cases/case.js";
import { linesOf } from "./host.js";

type Pair = [name: string, value: string];

const CLIENT = "127.0.0.1";
const STAGE = "live";

function grouped(pairs: Pair[]): Record<string, string[]> {
  const groups = new Map<string, string[]>();
  for (const [name, value] of pairs) groups.set(name, [...(groups.get(name) ?? []), value]);
  return Object.fromEntries(groups);
}

const joined = (pairs: Pair[]): Record<string, string> =>
  Object.fromEntries(Object.entries(grouped(pairs)).map(([name, values]) => [name, values.join(",")]));

const lowerCase = (pairs: Pair[]): Pair[] => pairs.map(([name, value]) => [name.toLowerCase(), value]);

function partsOf({ target, headers, body, chunked }: Sent, host: string) {
  const [, path, search] = /^([^?]*)\??(.*)$/.exec(target) as unknown as [string, string, string];
  const lines = linesOf({
    Host: host,
    ...headers,
    "Content-Length": body && !chunked ? `${body.length}` : undefined,
    "X-Forwarded-For": [headers["X-Forwarded-For"] ?? [], CLIENT].flat().join(", "),
    "X-Forwarded-Proto": "https",
  });
  return { path, search, lines };
}

/** Text types arrive as a string, decoded as UTF-8 whatever they were in. */
function bodyOf({ headers, body }: Sent): { body?: string; isBase64Encoded: boolean } {
  if (!body?.length) return { isBase64Encoded: false };
  const isText = /^(text\/|application\/(json|javascript|xml))/i.test(String(headers["Content-Type"]));
  const isBase64Encoded = !isText || "Content-Encoding" in headers;
  return { body: body.toString(isBase64Encoded ? "base64" : "utf8"), isBase64Encoded };
}

/** With `binaryMediaTypes` set to every type, which binary answers need. */
export function restEvent(request: Sent): object {
  const domainName = "abc123.execute-api.eu-west-1.amazonaws.com";
  const { path, search, lines } = partsOf(request, domainName);
  const query = [...new URLSearchParams(search)];
  return {
    resource: "/{proxy+}",
    path,
    httpMethod: request.method,
    headers: Object.fromEntries(lines),
    multiValueHeaders: grouped(lines),
    queryStringParameters: query.length ? Object.fromEntries(query) : null,
    multiValueQueryStringParameters: query.length ? grouped(query) : null,
    pathParameters: { proxy: path.slice(1) },
    stageVariables: null,
    requestContext: {
      stage: STAGE,
      domainName,
      path: `/${STAGE}${path}`,
      httpMethod: request.method,
      identity: { sourceIp: CLIENT },
    },
    body: request.body?.length ? request.body.toString("base64") : null,
    isBase64Encoded: !!request.body?.length,
  };
}

function version2Event(request: Sent, isFunctionUrl: boolean): object {
  const domainName = isFunctionUrl
    ? "abc123.lambda-url.eu-west-1.on.aws"
    : "abc123.execute-api.eu-west-1.amazonaws.com";
  const { path, search, lines } = partsOf(request, domainName);
  const rawPath = isFunctionUrl ? path : `/${STAGE}${unescape(path).split("?")[0]}`;
  const { cookie, ...headers } = joined(lowerCase(lines));
  return {
    version: "2.0",
    routeKey: "$default",
    rawPath,
    rawQueryString: search,
    ...(search && { queryStringParameters: joined([...new URLSearchParams(search)]) }),
    ...(cookie && { cookies: cookie.split("; ") }),
    headers: isFunctionUrl && cookie ? { ...headers, cookie } : headers,
    requestContext: {
      stage: isFunctionUrl ? "$default" : STAGE,
      domainName,
      http: { method: request.method, path: rawPath, protocol: "HTTP/1.1", sourceIp: CLIENT },
    },
    ...bodyOf(request),
  };
}

export const httpApiEvent = (request: Sent): object => version2Event(request, false);
export const functionUrlEvent = (request: Sent): object => version2Event(request, true);

export function albEvent(request: Sent, isMultiValue: boolean): object {
  const { path, search, lines } = partsOf(request, "app-123.eu-west-1.elb.amazonaws.com");
  const query = [...search.matchAll(/([^&=]+)=?([^&]*)/g)].map(([, name, value]): Pair => [name!, value!]);
  return {
    requestContext: { elb: { targetGroupArn: "arn:aws:elasticloadbalancing:eu-west-1:123456789012:targetgroup/a/1" } },
    httpMethod: request.method,
    path,
    ...(isMultiValue
      ? { multiValueHeaders: grouped(lowerCase(lines)), multiValueQueryStringParameters: grouped(query) }
      : { headers: Object.fromEntries(lowerCase(lines)), queryStringParameters: Object.fromEntries(query) }),
    body: "",
    ...bodyOf(request),
  };
}
