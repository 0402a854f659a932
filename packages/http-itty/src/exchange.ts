import type { Scope } from "@di-http/core";
import type { HttpRequest } from "@di-http/http";
import { Exchange, readBody, type Chunks, type Content, type Dispatcher } from "@di-http/http/adapter";
import { cutShort, tooLarge, type MaybePromise } from "@di-http/http/internal";
import { WORKER_ENV, type WorkerEnv } from "./env.js";

/** The part of a Worker's `ExecutionContext` that is used here. */
export interface WorkerContext {
  waitUntil(work: Promise<unknown>): void;
}

/** What Bun and Deno pass where a Worker gets its `env`. */
interface ServerInfo {
  requestIP?(request: Request): { address: string } | null;
  remoteAddr?: { hostname: string };
}

export function isBindings(env: unknown): env is WorkerEnv {
  return !!env && !(env as ServerInfo).requestIP && !(env as ServerInfo).remoteAddr;
}

function readWhole(request: Request, limit: number): Promise<Uint8Array> {
  return request.arrayBuffer().then(
    // Code in front of the app may have swapped the body and kept its headers.
    (buffer) => (buffer.byteLength > limit ? Promise.reject(tooLarge(limit)) : new Uint8Array(buffer)),
    () => Promise.reject(cutShort()),
  );
}

/** A request from Workers, Bun or Deno. */
export class FetchExchange extends Exchange {
  declare readonly native: { request: Request; env: unknown; ctx: WorkerContext | undefined };

  constructor(dispatcher: Dispatcher, request: Request, env: unknown, ctx: WorkerContext | undefined) {
    // Slicing, since a `URL` would cost as much as the rest of a plain request.
    const { url } = request;
    const hash = url.indexOf("#");
    // Bun gives a bare path when the Host header is missing or malformed.
    const target = url.slice(url[0] === "/" ? 0 : url.indexOf("/", 8), hash < 0 ? undefined : hash);
    const mark = target.indexOf("?");
    const path = mark < 0 ? target : target.slice(0, mark);
    super(dispatcher, request.method, path, mark < 0 ? "" : target.slice(mark + 1));
    this.native = { request, env, ctx };
  }

  /** Whether the request comes from the server of workerd or of Bun, where some shortcuts are known to be safe. */
  get isOnWorkerdOrBun(): boolean {
    const { request, env } = this.native;
    return !!(env as ServerInfo | undefined)?.requestIP || "cf" in request;
  }

  get url(): URL {
    return new URL(this.native.request.url.replace(/^\//, "http://localhost/"));
  }

  get ip(): string | undefined {
    const { request, env } = this.native;
    const server = env as ServerInfo | undefined;
    // Off Cloudflare, anyone can send that header.
    return "cf" in request
      ? this.header("cf-connecting-ip")
      : (server?.requestIP?.(request)?.address ?? server?.remoteAddr?.hostname);
  }

  header(name: string): string | undefined {
    return this.native.request.headers.get(name) ?? undefined;
  }

  headers(): HttpRequest["headers"] {
    return Object.fromEntries(this.native.request.headers);
  }

  protected read(limit: number): MaybePromise<Content> {
    const { request } = this.native;
    // These hosts hold a body to its Content-Length, and read it in one call for much less than its stream costs.
    if (this.isOnWorkerdOrBun && Number(this.header("content-length") ?? NaN) <= limit)
      return readWhole(request, limit);
    return request.body ? readBody(request.body.getReader(), limit) : "";
  }

  protected override readChunks(): Chunks | undefined {
    return this.native.request.body?.getReader();
  }

  protected override supply(scope: Scope): void {
    const { env } = this.native;
    if (isBindings(env) && Object.keys(env).length) scope.set(WORKER_ENV, env);
  }

  protected override watchClient(): void {
    const { signal } = this.native.request;
    if (signal.aborted) this.abort();
    // Deno aborts once it has answered, which for a WebSocket is only the beginning.
    else signal.addEventListener("abort", () => this.status !== 101 && this.abort());
  }
}
