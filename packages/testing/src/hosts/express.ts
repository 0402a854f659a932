import { request as open, type IncomingMessage } from "node:http";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { listen } from "@di-http/express";
import type { Application } from "@di-http/http/internal";
import { headersOf, type Host } from "./host.js";

const WITHOUT_BODY = new Set([204, 205, 304]);

export interface ExpressHost extends Host {
  /** Stops the server, and disposes the app. */
  close(): Promise<void>;
}

function responseOf(incoming: IncomingMessage, method: string): Response {
  const init = { status: incoming.statusCode!, headers: headersOf(incoming.headers) };
  if (method !== "HEAD" && !WITHOUT_BODY.has(init.status))
    return new Response(Readable.toWeb(incoming) as ReadableStream, init);
  incoming.resume();
  return new Response(null, init);
}

/** Serves an app on a loopback port. Every request goes there, whatever host its URL names. */
export async function onExpress(app: Application): Promise<ExpressHost> {
  // Consumers, schedules and listeners are not to run by themselves in a test.
  app.modules.hooks.onListen.length = 0;
  const { server, url, close } = await listen(app, { port: 0, signals: false, deadline: 0 });
  server.unref();

  // Each request has a connection of its own, so its port tells it from the others without a header.
  const marks = new Map<number | undefined, (native: object) => void>();
  server.prependListener("request", (incoming) => marks.get(incoming.socket.remotePort)?.(incoming));

  const send: Host["send"] = (request, mark) =>
    new Promise((resolve, reject) => {
      const { method, body, signal } = request;
      const { host, pathname, search } = new URL(request.url);
      const headers: Record<string, string> = { host, ...Object.fromEntries(request.headers) };
      // Node frames a body by itself only for POST, PUT and PATCH.
      if (body && !headers["content-length"]) headers["transfer-encoding"] = "chunked";
      const outgoing = open(url, { method, path: pathname + search, headers, signal, agent: false });
      outgoing.on("socket", (socket) => socket.prependListener("connect", () => marks.set(socket.localPort, mark)));
      outgoing.on("response", (incoming) => resolve(responseOf(incoming, method))).on("error", reject);
      if (body) pipeline(body, outgoing).catch(reject);
      else outgoing.end();
    });
  return { send, close };
}
