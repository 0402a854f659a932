import { endpointsOf, keyOf, type Endpoint } from "../../openapi/endpoints.js";
import { isNode, type Document } from "../../openapi/model.js";
import type { Gaps } from "../gaps.js";
import { SchemaReader, type ReaderOptions } from "../schema/reader.js";
import { isIdentifier, Names, pascalCase } from "../text/names.js";
import { bodyOf, type Body } from "./body.js";
import { parametersOf, type Parameters } from "./parameters.js";
import { faultOf } from "./path.js";
import { answersOf, type Answers } from "./responses.js";

/** An operation in a contract's terms. */
export interface ContractEndpoint extends Parameters, Body, Answers {
  readonly name: string;
  /** Absent if di-http would give it the same one, or if another operation has it already. */
  readonly operationId: string | undefined;
  readonly source: Endpoint;
}

/** A client with a `then` could not be awaited, and a controller has the others already. */
const RESERVED = ["then", "prototype", "toJSON", ...Object.getOwnPropertyNames(Object.prototype)];

/** The id that di-http gives an operation that has none: `GET /todos/{id}` is `getTodosById`. */
const derivedId = ({ method, path }: Endpoint): string =>
  method.toLowerCase() + (pascalCase(path.replaceAll("{", " by ")) || "Root");

/** An id that is an identifier is kept, and is served first. */
function namesOf(endpoints: readonly Endpoint[]): string[] {
  const names = new Names(RESERVED);
  const ids = endpoints.map(({ operation }) => String(operation.operationId ?? ""));
  const kept = ids.map((id, at) =>
    isIdentifier(id) ? names.take(id, endpoints[at]!.method.toLowerCase()) : undefined,
  );
  return endpoints.map((endpoint, at) => {
    const wanted = pascalCase(ids[at]!).replace(/^[A-Z](?![A-Z])/, (first) => first.toLowerCase());
    return kept[at] ?? names.take(wanted || derivedId(endpoint), endpoint.method.toLowerCase());
  });
}

function routable(endpoints: readonly Endpoint[], gaps: Gaps): Endpoint[] {
  const paths = new Map<string, string>();
  return endpoints.filter(({ method, path, written }) => {
    const twin = paths.get(keyOf(method, path));
    const fault = twin === undefined ? faultOf(path) : `A router cannot tell it from ${method} ${twin}`;
    if (fault) gaps.add(`${fault}, so the operation is left out.`, written);
    else paths.set(keyOf(method, path), path);
    return !fault;
  });
}

function noteLeftOut(document: Document, endpoints: readonly Endpoint[], gaps: Gaps): void {
  const requests = "A contract holds no request that the server makes, so this is left out.";
  if (Object.keys(document.webhooks ?? {}).length) gaps.add(requests, document, "webhooks");
  for (const { written, servers } of endpoints) {
    if (Object.keys(written.callbacks ?? {}).length) gaps.add(requests, written, "callbacks");
    if (servers?.length) gaps.add("A client has one baseUrl, so this is left out.", servers);
  }
  for (const item of Object.values<unknown>(document.paths ?? {}).filter(isNode))
    for (const key of ["query", "additionalOperations"].filter((each) => each in item))
      gaps.add("OpenAPI 3.1 has no such method, so it is left out.", item, key);
}

/** What the client cannot send as the document says. */
function noteUnsendable(document: Document, endpoints: readonly Endpoint[], gaps: Gaps): void {
  for (const { method, path, written } of endpoints) {
    if (method === "TRACE") gaps.add("fetch refuses to send TRACE, so a client cannot call this.", written);
    if (/\/\/|\/\.\.?(?:\/|$)/.test(path)) gaps.add("An empty segment, . and .. are not sent as they stand.", written);
  }
  for (const scheme of Object.values(document.components?.securitySchemes ?? {}))
    if (scheme?.type === "apiKey" && scheme.in === "query")
      gaps.add("The client adds no key to a query. Give it a `fetch` that does.", scheme);
}

export function contractEndpointsOf(document: Document, gaps: Gaps, options: ReaderOptions): ContractEndpoint[] {
  const endpoints = routable(endpointsOf(document), gaps);
  noteLeftOut(document, endpoints, gaps);
  if (options.isForeign) noteUnsendable(document, endpoints, gaps);
  const names = namesOf(endpoints);
  const reader = new SchemaReader(gaps, options);
  const [request, response] = [reader.reading("request"), reader.reading("response")];
  const ids = endpoints.map(({ operation }) => operation.operationId);
  return endpoints.map((source, at) => ({
    name: names[at]!,
    operationId: ids[at] === derivedId(source) || ids.indexOf(ids[at]) < at ? undefined : ids[at],
    source,
    ...parametersOf(source, document, request),
    ...bodyOf(source, request),
    ...answersOf(source, response),
  }));
}
