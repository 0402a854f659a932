import type { HttpRequest } from "@di-http/http";
import { createFields, Exchange, type Content, type Engine } from "@di-http/http/internal";
import { bodyOf } from "./body.js";
import { sourceOf, type LambdaContext, type LambdaEvent, type Source } from "./event.js";
import { headerOf, headersOf } from "./headers.js";
import { pathOf, searchOf, sentPathOf } from "./target.js";

class LambdaRequest implements HttpRequest {
  declare readonly method: string;
  declare readonly path: string;
  declare params: HttpRequest["params"];
  declare query: HttpRequest["query"];
  declare cookies: HttpRequest["cookies"];
  declare body: unknown;
  declare principal: HttpRequest["principal"];
  readonly #event: LambdaEvent;
  #headers: HttpRequest["headers"] | undefined;

  constructor(event: LambdaEvent, path: string) {
    this.#event = event;
    this.method = event.httpMethod ?? event.requestContext.http!.method;
    this.path = path;
    this.params = {};
    this.query = createFields();
    this.body = undefined;
  }

  // Most handlers never read them.
  get headers(): HttpRequest["headers"] {
    return (this.#headers ??= headersOf(this.#event));
  }

  set headers(headers: HttpRequest["headers"]) {
    this.#headers = headers;
  }
}

/** A request from API Gateway, a Function URL or a load balancer. */
export class LambdaExchange extends Exchange {
  declare readonly native: { event: LambdaEvent; context: LambdaContext | undefined };
  declare readonly source: Source;

  constructor(app: Engine, event: LambdaEvent, context: LambdaContext | undefined, base: string) {
    const source = sourceOf(event);
    const request = new LambdaRequest(event, pathOf(event, source, base));
    super(app, request, request.method, request.path, searchOf(event, source));
    this.native = { event, context };
    this.source = source;
  }

  /** The address that the client asked for, with its stage and base path. */
  get url(): URL {
    const { event } = this.native;
    // Only a load balancer can listen on plain HTTP.
    const isPlain = this.source === "alb" && this.header("x-forwarded-proto") === "http";
    const url = new URL(isPlain ? "http://localhost" : "https://localhost");
    // Unlike the constructor, these setters neither throw on a bad host nor let one part spill into the next.
    url.host = this.header("host") ?? event.requestContext?.domainName ?? "";
    url.pathname = (this.source === "rest" && event.requestContext?.path) || sentPathOf(event, this.source);
    url.search = this.search;
    return url;
  }

  get ip(): string | undefined {
    // A load balancer adds the address it saw to whatever the client claimed.
    if (this.source === "alb") return this.header("x-forwarded-for")?.split(",").at(-1)!.trim();
    const context = this.native.event.requestContext;
    return (context?.http ?? context?.identity)?.sourceIp;
  }

  header(name: string): string | undefined {
    return headerOf(this.native.event, name);
  }

  protected read(limit: number): Content {
    return bodyOf(this.native.event, limit);
  }
}
