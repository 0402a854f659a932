import { STATUS_CODES } from "node:http";
import { isOurs } from "../openapi/endpoints.js";
import type { Document } from "../openapi/model.js";
import { isTarget } from "../openapi/places.js";
import { encodingOf } from "./endpoint/encoding.js";
import { contractEndpointsOf, type ContractEndpoint } from "./endpoint/endpoint.js";
import { isWildcard } from "./endpoint/parameters.js";
import { commonPrefix, routePath } from "./endpoint/path.js";
import type { Problem } from "./endpoint/problems.js";
import type { Documented } from "./endpoint/responses.js";
import { Gaps } from "./gaps.js";
import { Declarations, titleOf } from "./schema/declarations.js";
import { uniteSubtypes } from "./schema/subtypes.js";
import { definitionsIn, type Definition } from "./schema/shape.js";
import { fieldCode, schemaCode } from "./schema/valibot.js";
import { braces, call, list, print, type Code } from "./text/layout.js";
import { comment, literal, properties, property, quoted } from "./text/literals.js";
import { Names, pascalCase } from "./text/names.js";

export const HEADING = "// Written by `di-http contract`.";

/** The contract's own name, and the globals that the code or its compiler may use. */
const RESERVED = "Api Array Blob Date Error File Infinity NaN Object Promise RegExp Set Symbol Uint8Array".split(" ");

function definitionsOf({ params, query, headers, cookies, body, response, errors }: ContractEndpoint): Definition[] {
  const shapes = [
    params,
    query,
    headers,
    cookies,
    body?.shape,
    response?.shape,
    ...errors.map(({ data }) => data?.shape),
  ];
  return shapes.flatMap((shape) => (shape ? definitionsIn(shape) : []));
}

/** A contract says nothing of credentials, so whoever serves it or calls it is told. */
function credentialsOf({ source }: ContractEndpoint, document: Document): string {
  const ways = (source.operation.security ?? document.security ?? []).map((way) =>
    Object.entries(way)
      .map(([scheme, roles]) => (roles?.length ? `${scheme} (${roles.join(", ")})` : scheme))
      .join(" and "),
  );
  return ways.length && !ways.includes("") ? comment(`Needs credentials: ${ways.join(" or ")}.`) : "";
}

function aboutOf({ info, servers }: Document): string {
  const sentences = [
    info?.title && `${[info.title, info.version].join(" ").trim()}.`,
    servers?.[0]?.url && `A client's baseUrl: ${servers[0].url}`,
  ].filter(Boolean);
  return sentences.length ? comment(sentences.join(" ")) : "";
}

/** The declarations of one file: schemas, then problem types and shared answers, then the contract. */
class ContractFile {
  readonly #names = new Names(RESERVED);
  readonly #schemas: Declarations;
  readonly #isForeign: boolean;
  /** The name of each constant, by its code. */
  readonly #problems = new Map<string, string>();
  readonly #answers = new Map<string, string>();

  constructor(endpoints: readonly ContractEndpoint[], gaps: Gaps, isForeign: boolean) {
    this.#isForeign = isForeign;
    this.#schemas = new Declarations(endpoints.flatMap(definitionsOf), this.#names, gaps);
  }

  #constant(constants: Map<string, string>, wanted: string, code: Code): string {
    const text = print(code);
    if (!constants.has(text)) constants.set(text, this.#names.take(pascalCase(wanted), "Api"));
    return constants.get(text)!;
  }

  #problem({ type, status, title, data }: Problem): string {
    const options = properties({
      status: literal(status),
      title: quoted(title),
      data: data && fieldCode(data, this.#schemas),
    });
    const name = type.split(/[/:#]/).findLast(Boolean) ?? title;
    return this.#constant(this.#problems, name, call("problemType", quoted(type), braces(options, { isTall: true })));
  }

  /** One that is more than a description stands apart, where endpoints can share it. */
  #answer(status: string, { source, fields }: Documented): Code {
    if (!fields.content && !fields.headers) return literal(fields);
    const name = isTarget(source) ? titleOf(source) : `${STATUS_CODES[status] ?? "other"} answer`;
    return this.#constant(this.#answers, name, literal(fields));
  }

  #docs({ operationId, source, documented }: ContractEndpoint): Code | undefined {
    const { summary, description, tags, deprecated } = source.operation;
    const text = (value: unknown): Code | undefined => (value ? quoted(String(value as string)) : undefined);
    const answers = Array.from(documented, ([status, answer]) => property(status, this.#answer(status, answer)));
    const fields = properties({
      operationId: text(operationId),
      summary: text(summary),
      description: text(description),
      tags: tags && literal([tags].flat().map(String)),
      deprecated: deprecated ? "true" : undefined,
      responses: answers.length ? braces(answers) : undefined,
    });
    return fields.length ? braces(fields) : undefined;
  }

  endpoint(endpoint: ContractEndpoint, prefix: string): Code {
    const { source, params, query, headers, cookies, body, type, response, status, produces, errors } = endpoint;
    const wildcards = new Set(source.operation.parameters.filter(isWildcard).map(({ name }) => name));
    const path = routePath(source.path.slice(prefix.length), wildcards);
    const schemas = this.#schemas;
    const { styles, fieldStyles, accept, redirects } = endpoint;
    const fields = properties({
      method: quoted(source.method),
      path: /^\/?$/.test(path) ? undefined : quoted(path),
      params: params && schemaCode(params, schemas),
      query: query && schemaCode(query, schemas),
      headers: headers && schemaCode(headers, schemas),
      cookies: cookies && schemaCode(cookies, schemas),
      body: body && fieldCode(body, schemas),
      type: type && quoted(type),
      response: response && fieldCode(response, schemas),
      status: status === undefined ? undefined : literal(status),
      produces: produces && quoted(produces),
      encoding: this.#isForeign ? encodingOf({ ...styles, body: fieldStyles, accept, redirects }) : undefined,
      errors: errors.length ? list([...new Set(errors.map((problem) => this.#problem(problem)))]) : undefined,
      docs: this.#docs(endpoint),
    });
    return property(endpoint.name, braces(fields));
  }

  /** The function that makes the contract. */
  get maker(): string {
    return this.#isForeign ? "openApiContract" : "contract";
  }

  text(contract: Code): string {
    const blocks = [
      ...this.#schemas.all().map(print),
      ...Array.from(this.#problems, ([code, name]) => `export const ${name} = ${code};`),
      ...Array.from(this.#answers, ([code, name]) => `const ${name} = ${code};`),
      print(contract),
    ];
    const imports = [
      `import { ${this.maker}${this.#problems.size ? ", problemType" : ""} } from "@di-http/contract";`,
      ...(blocks.some((block) => /\bv\.\w+\(/.test(block)) ? ['import * as v from "valibot";'] : []),
    ];
    return `${[[HEADING, ...imports].join("\n"), ...blocks].join("\n\n")}\n`;
  }
}

export interface Written {
  readonly code: string;
  readonly endpoints: number;
  /** What the contract does not express, each with its place in the document. */
  readonly gaps: readonly string[];
}

/** The module that holds a linked document's contract. */
export function writeContract(document: Document, { bigint = false } = {}): Written {
  const gaps = new Gaps();
  const isForeign = !isOurs(document);
  uniteSubtypes(document, gaps);
  const endpoints = contractEndpointsOf(document, gaps, { isForeign, bigint: bigint && isForeign });
  const prefix = commonPrefix(endpoints.map(({ source }) => source.path));
  const file = new ContractFile(endpoints, gaps, isForeign);
  const entries = endpoints.map((endpoint) => [credentialsOf(endpoint, document), file.endpoint(endpoint, prefix)]);
  const contract = call(file.maker, quoted(routePath(prefix || "/")), braces(entries, { isTall: true }));
  const code = file.text([aboutOf(document), "export const Api = ", contract, ";"]);
  return { code, endpoints: endpoints.length, gaps: gaps.all() };
}
