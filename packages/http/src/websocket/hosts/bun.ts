import type { Content } from "../../protocol/content.js";
import { BROKEN } from "../closing.js";
import { limitOf } from "../options.js";
import { headerPairsOf, type Handshake, type Listener, type Transport } from "../transport.js";

interface BunSocket {
  readonly data: { readonly listener: Listener };
  binaryType: string;
  getBufferedAmount(): number;
  send(content: Content): void;
  close(code: number, reason: string): void;
  terminate(): void;
  ping(): void;
}

interface BunServer {
  upgrade?(request: Request, options: { data: object; headers: Headers }): boolean;
}

/** The limit that `toWorker` gives Bun for the whole server, past which Bun drops the connection with no close code. */
const LARGEST_MESSAGE = 32 * 1024 * 1024;

function transportOf(socket: BunSocket): Transport {
  socket.binaryType = "uint8array";
  return {
    get bufferedAmount() {
      return socket.getBufferedAmount();
    },
    send: (content) => socket.send(content),
    close: (code, reason) => socket.close(code, reason),
    terminate: () => socket.terminate(),
    ping: () => socket.ping(),
  };
}

/** `toWorker` passes a socket's events to the `websocket` in its data. */
const HANDLER = {
  open: (socket: BunSocket): void => socket.data.listener.opened(transportOf(socket)),
  message: ({ data }: BunSocket, content: Content): void => data.listener.received(content),
  ping: ({ data }: BunSocket): void => data.listener.heard(),
  pong: ({ data }: BunSocket): void => data.listener.heard(),
  close: ({ data }: BunSocket, code: number, reason: string): void => data.listener.ended(code, reason),
};

export function acceptOnBun({ exchange, options, headers, listener }: Handshake): Response {
  const { request, env: server } = exchange.native as { request: Request; env?: BunServer };
  if (!server?.upgrade)
    throw new Error("A WebSocket needs Bun's server. Pass it on to the app, as the second argument of fetch.");
  if (limitOf(options) > LARGEST_MESSAGE)
    throw new RangeError(`On Bun, a socket's limit is at most ${LARGEST_MESSAGE} bytes.`);
  const isOpen = server.upgrade(request, {
    data: { websocket: HANDLER, listener },
    headers: new Headers(headerPairsOf(headers)),
  });
  if (!isOpen) listener.ended(BROKEN, "");
  // Bun has answered already, and ignores this. A router takes it as the sign that the request was served.
  return new Response(null, { status: isOpen ? 101 : 400 });
}
