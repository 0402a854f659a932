import { ResponseEntity, ResponseStatusError, type HttpRequest, type RouteDefinition } from "@di-http/http";
import {
  Exchange,
  isJson,
  isPending,
  jsonOf,
  mediaTypeOf,
  type Content,
  type Engine,
  type HeaderValues,
  type Reply,
  type Soon,
} from "@di-http/http/internal";
import type { NextFunction, Request, Response } from "express";
import { readBody } from "./read.js";
import { send, setHeaders } from "./send.js";
import { hostOf, type Host } from "./server/host.js";

/** Set on a request whose body di-http has read, for the layers after it. */
const SENT_BODY = Symbol.for("di-http.sent-body");

/** Set on a request whose `body` has been through the app's serializer already. */
const PARSED = Symbol.for("di-http.parsed-body");

type Marked = Request & { [SENT_BODY]?: Promise<Uint8Array>; [PARSED]?: true };
type ExpressHandler = (request: Request, response: Response, next: NextFunction) => unknown;

/** The path as Express's router sees it. Express parses a URL only when it is an unusual one, and so does this. */
export function pathOf(request: Request): string {
  const { url } = request;
  if (url.charCodeAt(0) !== 0x2f || url.includes("#")) return request.path ?? "";
  const mark = url.indexOf("?");
  return mark < 0 ? url : url.slice(0, mark);
}

/** The query to parse: none when the Express app has chosen a parser of its own. */
export function searchOf(request: Request): string {
  const mark = request.url.indexOf("?");
  if (mark < 0) return "";
  // Express 4, which alone has `request.param`, has a different default.
  const isDefault = request.app?.get("query parser") === ("param" in request ? "extended" : "simple");
  return isDefault || !request.app ? request.url.slice(mark + 1).split("#", 1)[0]! : "";
}

/** A request on Express, where the `HttpRequest` is Express's own request. */
export class ExpressExchange extends Exchange {
  declare readonly request: Marked & HttpRequest;
  declare readonly response: Response;
  /** Absent when the app stands alone. */
  declare next: NextFunction | undefined;
  /** Present when `listen` made the server. */
  declare readonly host: Host | undefined;
  /** What a handler passed to `next` to hand the request on. */
  #passed: { signal: unknown } | undefined;
  #state: "open" | "ending" | "ended" = "open";

  constructor(app: Engine, request: Request, response: Response, next?: NextFunction) {
    super(app, request as unknown as HttpRequest, request.method, pathOf(request), searchOf(request));
    this.response = response;
    this.next = next;
    this.host = hostOf(request);
    this.host?.enter(app);
  }

  get native(): { request: Request; response: Response } {
    return { request: this.request, response: this.response };
  }

  get url(): URL {
    const { protocol, originalUrl, headers } = this.request;
    const origin = `${protocol}://${headers.host}`;
    // A Host header that is no host must not be able to pose as a path, or to throw.
    const base = URL.canParse(origin) ? new URL(origin).origin : `${protocol}://localhost`;
    return new URL(originalUrl.startsWith("/") ? base + originalUrl : originalUrl, base);
  }

  /** Follows Express's `trust proxy` setting. */
  get ip(): string | undefined {
    return this.request.ip;
  }

  header(name: string): string | undefined {
    const value: unknown = this.request.headers[name];
    return value === undefined || typeof value === "string" ? value : [value].flat().join(", ");
  }

  protected read(limit: number): Soon<Content> {
    const { request } = this;
    if (request[SENT_BODY] || !request.readableEnded) return (request[SENT_BODY] ??= readBody(request, limit));
    if (request.body instanceof Uint8Array) return request.body;
    if (!request.readableDidRead) return "";
    throw new Error("Other middleware has consumed the body. Mount this route before it, or use express.raw().");
  }

  override adoptParsedBody(): boolean {
    const { request } = this;
    const parsed: unknown = request.body;
    if (request[PARSED]) return true;
    if (request[SENT_BODY]) return false;
    if (!request.readableEnded || !request.readableDidRead) {
      // Express 4's parsers leave `{}` on a request that they did not read, and `express.json()` on an empty one.
      request.body = undefined;
      return false;
    }
    // `express.raw()` has read the body but not parsed it.
    if (parsed instanceof Uint8Array) return false;
    const type = this.header("content-type");
    if (this.app.options.serializer && parsed !== undefined && isJson(mediaTypeOf(type)))
      request.body = jsonOf(JSON.stringify(parsed), "", this);
    return true;
  }

  /** Has the routes after this one take `request.body` as it now stands. */
  markParsed(): void {
    if (this.request.body !== undefined) this.request[PARSED] = true;
  }

  /** Loggers and metrics read the matched path from `request.route`. */
  override enter(route: RouteDefinition | undefined): void {
    super.enter(route);
    if (route) this.request.route = { path: route.path, methods: { [route.method.toLowerCase()]: true } };
  }

  override setQuery(value: unknown): void {
    // In Express 5, `query` is a getter on the prototype.
    if (Object.hasOwn(this.request, "query")) super.setQuery(value);
    else Object.defineProperty(this.request, "query", { value, writable: true, enumerable: true, configurable: true });
  }

  override presetHeaders(headers: HeaderValues): void {
    if (!this.route?.needsExpress || this.response.headersSent) return;
    const given = Object.entries(headers).flatMap(([name, value]) =>
      value === undefined ? [] : [[name.toLowerCase(), String(value)] as const],
    );
    setHeaders(this.response, Object.fromEntries(given));
  }

  protected override watchClient(): void {
    const { response } = this;
    const check = (): void => void (response.writableEnded || this.abort());
    if (response.destroyed) check();
    else response.on("close", check);
  }

  override invoke(handler: (...args: never[]) => unknown, self: unknown): unknown {
    const { request, response } = this;
    // A wrapped method may declare no parameters and still pass these on.
    if (!this.route!.needsExpress) return (handler as ExpressHandler).call(self, request, response, this.next!);

    return new Promise((resolve, reject) => {
      const done = (): void => {
        this.answered = true;
        resolve(new ResponseEntity(undefined, {}, response.statusCode));
      };
      const next: NextFunction = (signal?: unknown) => {
        if (signal && signal !== "route" && signal !== "router") return reject(signal);
        if (!this.next) return reject(new ResponseStatusError(404, `No route matches ${this.method} ${this.path}.`));
        this.#passed = { signal };
        done();
      };
      // `sendFile`, `render` and `format` report their failures here.
      request.next ??= next;
      // With nothing returned, it will answer through the response or call `next`, perhaps much later.
      const conclude = (result: unknown): void => {
        if (result !== undefined && result !== response && !response.headersSent) resolve(result);
        else if (response.writableEnded || response.destroyed) done();
        else response.on("close", done);
      };
      const result = (handler as ExpressHandler).call(self, request, response, next);
      if (isPending(result)) result.then(conclude, reject);
      else conclude(result);
    });
  }

  /** Sends the app's reply, or hands the request on to Express. */
  conclude(reply: Reply | undefined): void {
    const passed = this.#passed;
    if (reply && !passed) return send(reply, this);
    this.#passed = undefined;
    if (reply) this.endWithResponse();
    else this.end();
    this.next!(passed?.signal);
  }

  /** Ends the exchange once something else has finished the response. */
  endWithResponse(): void {
    const { response } = this;
    if (response.writableEnded || response.destroyed) return this.end();
    if (this.#state !== "open") return;
    this.#state = "ending";
    response.on("close", () => {
      this.status = response.statusCode;
      this.end();
    });
  }

  end(): void {
    if (this.#state === "ended") return;
    this.#state = "ended";
    const work = this.finish();
    if (work) void work.then(() => this.host?.leave());
    else this.host?.leave();
  }
}
