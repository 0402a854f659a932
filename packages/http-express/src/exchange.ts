import { ResponseEntity, ResponseStatusError, type HttpRequest, type RouteDefinition } from "@di-http/http";
import { Exchange, type Chunks, type Content, type Dispatcher, type Reply } from "@di-http/http/adapter";
import { isJson, isPending, mediaTypeOf, withoutPort, type MaybePromise, lendsResponse } from "@di-http/http/internal";
import type { NextFunction, Request, Response } from "express";
import { isClosed, onClose } from "./client.js";
import { setHeaders } from "./headers.js";
import { hostOf, type Host } from "./host.js";
import { mountPathOf } from "./mount.js";
import { chunksOf, plainView, readBody } from "./read.js";
import { shareShape } from "./reshape.js";
import { pathOf, replaceQuery, searchOf, urlOf } from "./target.js";

/** Set on a request whose body di-http has read, for the layers after it. */
const SENT_BODY = Symbol.for("di-http.sent-body");

/** Set on a request whose `body` has been through the app's serializer already. */
const PARSED = Symbol.for("di-http.parsed-body");

type Marked = Request & { [SENT_BODY]?: Promise<Uint8Array>; [PARSED]?: true };
type ExpressHandler = (request: Request, response: Response, next: NextFunction) => unknown;

const descriptions = new WeakMap<RouteDefinition, object>();

function descriptionOf(route: RouteDefinition): object {
  let description = descriptions.get(route);
  if (!description)
    descriptions.set(route, (description = { path: route.path, methods: { [route.method.toLowerCase()]: true } }));
  return description;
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
  /** Undoes `hold`. */
  #release: (() => void) | undefined;

  constructor(dispatcher: Dispatcher, request: Request, response: Response, next?: NextFunction) {
    const host = hostOf(request);
    // `listen` makes requests that need no such help.
    if (!host) shareShape(request, response);
    super(dispatcher, request.method, pathOf(request), searchOf(request, !!next), request as unknown as HttpRequest);
    this.response = response;
    this.next = next;
    this.host = host;
    this.host?.enter(dispatcher.app);
  }

  get native(): { request: Request; response: Response } {
    return { request: this.request, response: this.response };
  }

  get url(): URL {
    return urlOf(this.request);
  }

  /** Follows Express's `trust proxy` setting. */
  get ip(): string | undefined {
    return withoutPort(this.request.ip);
  }

  override hasBegunAnswer(): boolean {
    return this.response.headersSent;
  }

  override mountPath(): string {
    return mountPathOf(this.request, this.app);
  }

  header(name: string): string | undefined {
    const value = this.request.headers[name] as string | string[] | undefined;
    return value === undefined || typeof value === "string" ? value : [value].flat().join(", ");
  }

  headers(): HttpRequest["headers"] {
    return this.request.headers;
  }

  protected read(limit: number): MaybePromise<Content> {
    const { request } = this;
    if (request[SENT_BODY]) return request[SENT_BODY];
    if (request.readableEnded && request.body instanceof Uint8Array) return plainView(request.body);
    // What is left of a body that something else has begun to read would pass for all of it.
    if (!request.readableDidRead)
      return request.readableEnded ? "" : (request[SENT_BODY] = readBody(request, this.response, limit));
    throw new Error("Other middleware has consumed the body. Mount this route before it, or use express.raw().");
  }

  protected override readChunks(): Chunks | undefined {
    const { request } = this;
    const isUntouched = !request[SENT_BODY] && !request.readableDidRead && !request.readableEnded;
    const { "content-length": length, "transfer-encoding": coding } = request.headers;
    const isAbsent = request.httpVersionMajor === 1 && !length && !coding;
    return isUntouched && !isAbsent ? chunksOf(request, this.response) : undefined;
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
    if (parsed instanceof Uint8Array) {
      // `express.raw()` has read the body, and inflated it, but not parsed it.
      if (parsed.length !== Number(this.header("content-length"))) delete request.headers["content-encoding"];
      return false;
    }
    const type = this.header("content-type");
    if (this.settings.serializer && parsed !== undefined && isJson(mediaTypeOf(type)))
      request.body = this.parseJson(JSON.stringify(parsed));
    return true;
  }

  /** Has the routes after this one take `request.body` as it now stands. */
  markParsed(): void {
    if (this.request.body !== undefined) this.request[PARSED] = true;
  }

  /** Loggers and metrics read the matched path from `request.route`. */
  override enter(route: RouteDefinition | undefined): void {
    super.enter(route);
    if (route) this.request.route = descriptionOf(route);
  }

  override setQuery(value: unknown): void {
    if (this.next) replaceQuery(this.request, value);
    else super.setQuery(value);
  }

  override lendsResponse(): boolean {
    return lendsResponse(this);
  }

  override presetHeaders(headers: Readonly<Record<string, string | undefined>>): void {
    if (!this.lendsResponse() || this.response.headersSent) return;
    const given = Object.entries(headers).flatMap(([name, value]) =>
      value === undefined ? [] : [[name.toLowerCase(), value] as const],
    );
    setHeaders(this.response, Object.fromEntries(given));
  }

  protected override watchClient(): void {
    const { response } = this;
    const check = (): void => {
      if (!response.writableEnded) this.abort();
    };
    if (isClosed(response)) check();
    else onClose(response, check);
  }

  override invoke(handler: (...args: never[]) => unknown, self: unknown): unknown {
    const { request, response } = this;
    // A wrapped method may declare no parameters and still pass these on.
    if (!this.route!.needsExpress) return (handler as ExpressHandler).call(self, request, response, this.next!);
    return this.lendResponse((next) => (handler as ExpressHandler).call(self, request, response, next));
  }

  /**
   * Calls code that may answer through the response, return a result, or call `next`, and gives the result for the
   * pipeline. A plain `next()` leads to `proceed`, or without that hands the request on to Express.
   */
  lendResponse(call: (next: NextFunction) => unknown, proceed?: () => unknown): Promise<unknown> {
    const { request, response } = this;
    return new Promise((resolve, reject) => {
      let isSettled = false;
      const succeed = (result: unknown): void => {
        isSettled = true;
        resolve(result);
      };
      // A failure that comes too late to be the answer must still be heard of.
      const fail = (error: unknown): void => {
        if (isSettled) this.report(error);
        else reject(error);
        isSettled = true;
      };
      const done = (): void => {
        if (isSettled) return;
        this.answered = true;
        succeed(new ResponseEntity(undefined, {}, response.statusCode));
      };
      const next: NextFunction = (signal?: unknown) => {
        if (!signal && proceed) return isSettled ? undefined : succeed(proceed());
        if (signal && signal !== "route" && signal !== "router") return fail(signal);
        if (!this.next) return fail(new ResponseStatusError(404, `No route matches ${this.method} ${this.path}.`));
        if (isSettled) return;
        this.#passed = { signal };
        done();
      };
      // `sendFile`, `render` and `format` report their failures here.
      if (!this.next || !request.next) request.next = next;
      // With nothing returned, it will answer through the response or call `next`, perhaps much later.
      const settle = (result: unknown): void => {
        if (isSettled) return;
        if (result !== undefined && result !== response && !response.headersSent) succeed(result);
        else if (response.writableEnded || isClosed(response)) done();
        else onClose(response, done);
      };
      try {
        const result = call(next);
        if (isPending(result)) result.then(settle, fail);
        else settle(result);
      } catch (error) {
        fail(error);
      }
    });
  }

  /** Hands the request on to Express if the app has no route for it, or its handler called `next`. Tells whether it did. */
  passOn(reply: Reply | undefined): boolean {
    const passed = this.#passed;
    if (reply && !passed) return false;
    this.#passed = undefined;
    if (reply) this.endWithResponse();
    else this.end();
    this.next!(passed?.signal);
    return true;
  }

  /** Its scope is disposed, or soon will be. */
  get hasEnded(): boolean {
    return this.#state === "ended";
  }

  /** An earlier layer may have tied the end to the response's. This keeps the scope open for a route whose client leaves. */
  hold(): void {
    if (this.#state !== "open" && !this.#release)
      this.waitUntil(new Promise<void>((resolve) => (this.#release = resolve)));
  }

  /** Ends the exchange once something else has finished the response. */
  endWithResponse(): void {
    const { response } = this;
    if (response.writableEnded) return this.end();
    this.#letGo();
    if (this.#state !== "open") return;
    this.#state = "ending";
    // The caller may yet give the exchange work to wait for.
    if (isClosed(response)) return queueMicrotask(() => this.#close());
    onClose(response, () => {
      this.status = response.statusCode;
      this.#close();
    });
  }

  end(): void {
    this.#letGo();
    this.#close();
  }

  #letGo(): void {
    this.#release?.();
    this.#release = undefined;
  }

  #close(): void {
    if (this.#state === "ended") return;
    this.#state = "ended";
    const work = this.finish();
    if (work) void work.then(() => this.host?.leave());
    else this.host?.leave();
  }
}
