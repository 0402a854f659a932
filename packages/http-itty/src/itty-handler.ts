import type { Class } from "@di-http/core";
import { warnOfExtra } from "@di-http/core/internal";
import { createApp, ResponseStatusError, type App } from "@di-http/http";
import { connect, type Content } from "@di-http/http/adapter";
import { tooLarge, type MaybePromise } from "@di-http/http/internal";
import { FetchExchange, type WorkerContext } from "./exchange.js";
import { serve } from "./serve.js";

/** A request whose body a handler before ours may have consumed, leaving what it made of it in `content`. */
class IttyExchange extends FetchExchange {
  /** Text is not taken for parsed: it is what `withContent` falls back on, for broken JSON too. */
  override adoptParsedBody(): boolean {
    const { bodyUsed, content } = this.native.request as Request & { content?: unknown };
    const isParsed = bodyUsed && content !== undefined && typeof content !== "string";
    if (isParsed) this.request.body = content;
    return isParsed;
  }

  protected override read(limit: number): MaybePromise<Content> {
    const { bodyUsed, content } = this.native.request as Request & { content?: unknown };
    if (!bodyUsed) return super.read(limit);
    if (typeof content !== "string")
      throw new Error("An earlier itty handler has consumed the body. Have it read request.clone().");
    if (content.includes("\ufffd"))
      throw new ResponseStatusError(400, "The body is not valid utf-8, and the router has read it as text.");
    if (new TextEncoder().encode(content).length > limit) throw tooLarge(limit);
    return content;
  }
}

/**
 * An app, or one controller, as an itty handler. It gives `undefined` where it has no route, so the router goes on.
 *
 * @example
 * router.all("*", toIttyHandler(TodoController));
 */
export function toIttyHandler(
  source: App | Class<object>,
  ...extra: []
): (request: Request, ...args: unknown[]) => Promise<Response | undefined> {
  warnOfExtra("toIttyHandler", extra);
  const dispatcher = connect(typeof source === "function" ? createApp({ controllers: [source] }) : source);
  const answer = serve(dispatcher);
  return async (request, env, ctx) => answer(new IttyExchange(dispatcher, request, env, ctx as WorkerContext), true);
}
