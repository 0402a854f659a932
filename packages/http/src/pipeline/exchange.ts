import type { Scope } from "@di-http/core";
import { bytesOf, type Chunks, type Content } from "../protocol/content.js";
import { asStatusError } from "../protocol/errors.js";
import { tooLarge } from "../request/bytes.js";
import type { HttpRequest } from "../request/http-request.js";
import { parseJsonBody } from "../request/json.js";
import { problemOf } from "../response/problem.js";
import { toReply, type Reply } from "../response/reply.js";
import type { App } from "../route/app.js";
import { limitOf, type RouteDefinition } from "../route/definition.js";
import { after, type MaybePromise } from "../maybe-promise.js";
import { CONTEXT, contextOf, REQUEST, type OwnBytes, type RequestContext } from "./context.js";
import { HostRequest } from "./host-request.js";
import { BaseRun } from "./run.js";
import type { Settings } from "./settings.js";

/** The app that an exchange belongs to, as `connect` gives it. */
export interface ExchangeOwner {
  readonly app: App;
  /** Not for use outside di-http. */
  readonly settings: Settings;
}

/**
 * One request on its way through an app. An adapter subclasses it with what only its host knows, dispatches it, sends
 * the reply, and then calls `finish`. Users see it as a `RequestContext`.
 *
 * An adapter may rely on the constructor, the abstract members, `readChunks`, `watchClient`, `supply`, `abort`, `report`, `finish`
 * and `RequestContext`. The rest is not for use outside di-http.
 */
export abstract class Exchange extends BaseRun implements RequestContext {
  // `declare` and the constructor, in place of field initialisers: one of these is made for every request.
  declare app: App;
  declare readonly request: HttpRequest;
  declare readonly method: string;
  /** Still percent-encoded. */
  declare path: string;
  /** The query, without its `?`. */
  declare search: string;
  declare route: RouteDefinition | undefined;
  /** For a preflight request, the route that it asks about. */
  declare preflightFor: RouteDefinition | undefined;
  /** The status that was sent. */
  declare status: number;
  /** The handler has answered through the host's own response. */
  declare answered: boolean;
  /** In place of `JSON`: one that gives the same text, and is quicker for the route's response schema. */
  declare json: Pick<JSON, "stringify"> | undefined;
  /** From `etag()`: has the last word on a result. */
  declare revalidate: ((result: unknown, exchange: Exchange) => unknown) | undefined;
  /** The last error that has been turned into an answer. */
  declare recovered: { readonly error: unknown } | undefined;

  #content: MaybePromise<Content> | undefined;

  /** `path` and `search` are as the client sent them. `request` is for a host whose own object is an `HttpRequest`. */
  constructor(owner: ExchangeOwner, method: string, path: string, search: string, request?: HttpRequest) {
    super(owner.settings);
    this.app = owner.app;
    this.request = request ?? new HostRequest(method, path, this);
    this.method = method;
    this.path = path;
    this.search = search;
    this.route = undefined;
    this.status = 0;
    this.answered = false;
    (this.request as { [CONTEXT]?: Exchange })[CONTEXT] = this;
  }

  abstract readonly url: URL;
  abstract readonly ip: string | undefined;
  abstract readonly native: unknown;

  /** A request header, by its lower-case name. */
  abstract header(name: string): string | undefined;
  /** Every request header, by lower-case name. Called only if something reads `request.headers`. */
  abstract headers(): HttpRequest["headers"];

  /** The body as it was sent. Called at most once; refuses it as soon as it passes `limit`, as `readBody` does. */
  protected abstract read(limit: number): MaybePromise<Content>;

  /** The body as it arrives, for `@RequestStream`. Called at most once, and never with `read`, which stands in if it gives nothing. */
  protected readChunks?(): Chunks | undefined;

  /** Sets this host's own values on a new scope. */
  protected supply?(scope: Scope): void;

  /** Whether a handler or middleware of this request is given the host's response, and may answer through it. */
  lendsResponse?(): boolean;

  /** Sets headers on the host's response ahead of a handler that may answer through it. */
  presetHeaders?(headers: Readonly<Record<string, string | undefined>>): void;

  /** Whether a handler has begun to answer through the host's own response, so that no other answer can be sent. */
  hasBegunAnswer?(): boolean;

  /** The template of what the host has taken off the front of `path`, such as `/shops/:shop`. */
  mountPath?(): string;

  /** Whether the host has consumed the body, in which case its value is now `request.body`. */
  adoptParsedBody(): boolean {
    return false;
  }

  enter(route: RouteDefinition | undefined): void {
    this.route = route;
  }

  setQuery(query: unknown): void {
    this.request.query = query as HttpRequest["query"];
  }

  /** Calls a handler with what this host gives it. */
  invoke(handler: (...args: never[]) => unknown, self: unknown): unknown {
    return (handler as (request: HttpRequest) => unknown).call(self, this.request);
  }

  /** Serializes a result that has not come through the pipeline. */
  toReply(result: unknown): Reply {
    return toReply(result, this);
  }

  /** Parses text that the host has read, as the app parses a JSON body. */
  parseJson(text: string): unknown {
    return parseJsonBody(text, "", this.settings);
  }

  /** The answer to an error that no handler took. */
  unhandled(error: unknown): unknown {
    if (!asStatusError(error)) this.report(error);
    return problemOf(error);
  }

  get kind(): "request" {
    return "request";
  }

  get name(): string {
    return this.route?.name ?? "(no route)";
  }

  get template(): string | undefined {
    const path = this.route?.path;
    const mount = this.mountPath?.() ?? "";
    return path && (mount && path === "/" ? mount : mount + String(path));
  }

  protected describeFailure(): string {
    return `${this.method} ${this.path} failed${this.route ? ` in ${this.route.name}` : ""}`;
  }

  protected openScope(scope: Scope): void {
    scope.set(REQUEST, this.request);
    this.supply?.(scope);
  }

  /** The body as it was sent, read once however many ask. */
  content(limit: number): MaybePromise<Content> {
    if (Number(this.header("content-length")) > limit) throw tooLarge(limit);
    if (this.#content === undefined) return (this.#content = this.read(limit));
    return after(this.#content, (content) => {
      if (bytesOf(content).length > limit) throw tooLarge(limit);
      return content;
    });
  }

  /** The body as it arrives, if the host can give it so and nothing has read it. `content` gives `standIn` from then on. */
  takeChunks(standIn: PromiseLike<never>): Chunks | undefined {
    const chunks = this.#content === undefined ? this.readChunks?.() : undefined;
    if (chunks) this.#content = standIn;
    return chunks;
  }

  // A getter, so that it can be destructured.
  get rawBody(): RequestContext["rawBody"] {
    const { limits } = this.settings;
    const limit = Math.max(...(this.route?.bodies?.map((body) => limitOf(body, limits)) ?? [limits.body]));
    return async () => bytesOf(await this.content(limit)) as OwnBytes;
  }
}

/** The exchange behind a request, for di-http's own middleware. */
export function exchangeOf(request: object): Exchange {
  return contextOf(request) as RequestContext as Exchange;
}

/** The exchange behind a host's request, if an app has seen that request. */
export function findExchange(request: object): Exchange | undefined {
  return (request as { [CONTEXT]?: Exchange })[CONTEXT];
}
