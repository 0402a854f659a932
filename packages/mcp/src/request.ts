// From a tool's arguments to a request, which reaches the app without leaving the process.
import { contract, createClient, type Endpoint } from "@di-http/contract";
import { contextOf, type HttpRequest, type RequestContext, type Serializer } from "@di-http/http";
import { Exchange, type Dispatcher } from "@di-http/http/adapter";
import type { RouteTool } from "./catalog.js";
import { isRecord, requireKeys } from "./values.js";

/** The parts of a request that a tool's arguments decide. */
export interface ToolRequest {
  readonly method: string;
  /** Only its path and query count. */
  readonly url: URL;
  readonly contentType: string | undefined;
  readonly body: string;
}

/** Headers about the message to the MCP endpoint, which would be untrue of the request that it stands for. */
const OF_MESSAGE = /^(content-.*|mcp-.*|if-.*|accept|accept-encoding|range|expect|transfer-encoding|upgrade)$/;

/** Checks only what a request could not carry to the route. The route's own schemas judge the rest. */
function checkArguments({ name }: RouteTool, args: Record<string, unknown>): void {
  // A route may read a query or a body that it has not declared, so every tool takes all three.
  requireKeys(`The tool ${name}`, args, ["params", "query", "body"]);
  for (const part of ["params", "query"])
    if (args[part] != null && !isRecord(args[part])) throw new TypeError(`${part} must be an object.`);
  for (const [key, value] of Object.entries(args.params ?? {})) {
    if ([value].flat().some((segment) => typeof segment === "object" && segment !== null))
      throw new TypeError(`The path parameter "${key}" must be text or a number.`);
  }
}

function paramsOf({ route }: RouteTool, given: unknown): Record<string, unknown> {
  const params = Object.fromEntries(Object.entries(given ?? {}).filter(([, value]) => value !== null));
  // A bare `*` is "wildcard" in OpenAPI, and "0" to the route.
  return route.path.includes("*") ? { 0: params.wildcard, ...params } : params;
}

/**
 * Writes a call as di-http's own client does, which escapes each path parameter and refuses `.`, `..` and an empty one.
 * Rejects if the arguments cannot be sent.
 */
export async function requestOf(
  tool: RouteTool,
  args: Record<string, unknown>,
  serializer: Serializer | undefined,
): Promise<ToolRequest> {
  checkArguments(tool, args);
  const { method, path, query } = tool.route;
  const type = tool.body?.type as Endpoint["type"];
  const endpoint: Endpoint = { method, path, query, body: tool.body?.schema, type };
  let written!: ToolRequest;
  const fetch = async (url: string, init: RequestInit): Promise<Response> => {
    // A `Response` labels and encodes a form as `fetch` would, and takes a body whatever the method.
    const content = new Response(init.body, { headers: init.headers });
    const contentType = content.headers.get("content-type") ?? undefined;
    written = { method, url: new URL(url), contentType, body: await content.text() };
    return new Response(null, { status: 204 });
  };
  if (type?.startsWith("text/") && typeof (args.body ?? "") !== "string") throw new TypeError("body must be text.");
  const client = createClient(contract("", { endpoint }), { baseUrl: "http://localhost", fetch, serializer });
  const send = client.endpoint as (call: object) => Promise<unknown>;
  await send({ params: paramsOf(tool, args.params), query: args.query, body: args.body });
  return written;
}

/** A tool's request. Its headers, address, host objects and signal are those of the request to the MCP endpoint. */
export class ToolExchange extends Exchange {
  readonly url: URL;
  readonly #caller: RequestContext;
  readonly #headers: HttpRequest["headers"];
  readonly #body: string;

  constructor(dispatcher: Dispatcher, { method, url, contentType, body }: ToolRequest, caller: HttpRequest) {
    super(dispatcher, method, url.pathname, url.search.slice(1));
    this.#caller = contextOf(caller);
    this.#body = body;
    this.#headers = Object.fromEntries(Object.entries(caller.headers).filter(([name]) => !OF_MESSAGE.test(name)));
    this.#headers.accept = "application/json, */*;q=0.1";
    if (contentType) this.#headers["content-type"] = contentType;
    if (body) this.#headers["content-length"] = `${new TextEncoder().encode(body).length}`;

    this.url = new URL(this.#caller.url);
    // A host may have mounted the app under a path of its own, such as a stage.
    const mount = this.url.pathname.endsWith(caller.path) ? this.url.pathname.slice(0, -caller.path.length) : "";
    this.url.pathname = mount + url.pathname;
    this.url.search = url.search;
  }

  get ip(): string | undefined {
    return this.#caller.ip;
  }

  get native(): unknown {
    return this.#caller.native;
  }

  header(name: string): string | undefined {
    return Object.hasOwn(this.#headers, name) ? this.#headers[name] : undefined;
  }

  headers(): HttpRequest["headers"] {
    return this.#headers;
  }

  protected read(): string {
    return this.#body;
  }

  protected override watchClient(): void {
    const { signal } = this.#caller;
    if (signal.aborted) this.abort(signal.reason);
    else signal.addEventListener("abort", () => this.abort(signal.reason));
  }
}
