// Workers and Deno both give a server the WebSocket that a browser has.
import type { Content } from "../../protocol/content.js";
import { BROKEN, GOING_AWAY, NORMAL } from "../closing.js";
import { heartbeatOf } from "../options.js";
import { headerPairsOf, type Handshake, type Listener, type Transport } from "../transport.js";

interface StandardSocket {
  binaryType: string;
  readonly readyState: number;
  readonly bufferedAmount?: number;
  send(content: Content): void;
  close(code: number, reason?: string): void;
  addEventListener(type: "message", listener: (event: { data: string | ArrayBuffer }) => void): void;
  addEventListener(type: "close", listener: (event: { code: number; reason: string }) => void): void;
  addEventListener(type: "open" | "error", listener: () => void): void;
}

declare const WebSocketPair: new () => { 0: unknown; 1: StandardSocket & { accept(): void } };

declare const Deno: {
  upgradeWebSocket(request: Request, options: { idleTimeout: number }): { socket: StandardSocket; response: Response };
};

/** In milliseconds. Deno fires no event at all for a client that left before the upgrade. */
const OPENING = 3000;

const OPEN = 1;
const CLOSED = 3;

function transportOf(socket: StandardSocket, listener: Listener): Transport {
  socket.binaryType = "arraybuffer";
  socket.addEventListener("message", ({ data }) =>
    listener.received(typeof data === "string" ? data : new Uint8Array(data)),
  );
  socket.addEventListener("close", ({ code, reason }) => listener.ended(code || BROKEN, reason));
  socket.addEventListener("error", () => listener.ended(BROKEN, ""));
  return {
    isPrivate: "WebSocketPair" in globalThis,
    get bufferedAmount() {
      return socket.bufferedAmount ?? 0;
    },
    send(content) {
      if (socket.readyState === OPEN) socket.send(content);
    },
    close(code, reason) {
      if (socket.readyState === OPEN) socket.close(code, reason);
    },
  };
}

export function acceptOnWorkerd({ headers, listener }: Handshake): Response {
  const { 0: client, 1: socket } = new WebSocketPair();
  const transport = transportOf(socket, listener);
  // Under older compatibility dates, a Worker has to answer the client's close itself.
  socket.addEventListener("close", ({ code, reason }) => {
    if (socket.readyState !== CLOSED) socket.close(code === 1005 || code === BROKEN ? NORMAL : code, reason);
  });
  socket.accept();
  listener.opened(transport);
  return new Response(null, { status: 101, headers: headerPairsOf(headers), webSocket: client } as ResponseInit);
}

export function acceptOnDeno({ exchange, options, headers, listener }: Handshake): Response {
  const native = exchange.native as { request: Request; env?: { remoteAddr?: unknown } };
  const { request, env } = native;
  // Nothing can be read from Deno's own once it has upgraded, and the socket's handlers may yet ask.
  native.request = new Request(request.url, { headers: request.headers });
  if (env?.remoteAddr) native.env = { remoteAddr: env.remoteAddr };

  // In seconds. Deno pings after half of it, and gives the other half for the answer.
  const idleTimeout = (2 * heartbeatOf(options)) / 1000;
  const { socket, response } = Deno.upgradeWebSocket(request, { idleTimeout });
  const transport = transportOf(socket, listener);
  let isGivenUp = false;
  const timer = setTimeout(() => {
    isGivenUp = true;
    listener.ended(BROKEN, "");
  }, OPENING);
  socket.addEventListener("open", () => {
    clearTimeout(timer);
    if (isGivenUp) socket.close(GOING_AWAY);
    else listener.opened(transport);
  });
  for (const [name, value] of headerPairsOf(headers)) response.headers.append(name, value);
  return response;
}
