import type { InputOf, OutputOf, Schema } from "@di-http/schema/internal";

/** What a socket sends: what its `sends` schema takes, or without one, text and bytes. */
type Sent<Sends> = Sends extends Schema ? InputOf<Sends> : string | ArrayBuffer | ArrayBufferView;

type Received<Receives> = Receives extends Schema ? OutputOf<Receives> : string | Uint8Array;

/** An open WebSocket. Give it the type of its `sends` schema, as in `Socket<typeof Heard>`. */
export interface Socket<Sends extends Schema | undefined = undefined> {
  /** Queues a message. Once the socket is closing, this does nothing. */
  send(message: Sent<Sends>): void;
  /** Closes after what has been sent, by default with 1000. A reason is cut to the 123 bytes that fit. */
  close(code?: number, reason?: string): void;
  /** The one of `protocols` that was agreed on. */
  readonly protocol: string | undefined;
  /** Bytes that have been sent and wait for the client to read. Always 0 on Workers, which do not tell. */
  readonly bufferedAmount: number;
}

/** Why a socket closed, as the side that began it said. A connection that broke has the code 1006. */
export interface SocketClose {
  readonly code: number;
  readonly reason: string;
}

/**
 * Options of `webSocket`. A handler may be async: the next one for the same socket waits for it. `current` and `inject`
 * see the request's scope in every handler, in the `sends` schema and in the signal's listeners, whoever sends or closes.
 */
export interface WebSocketOptions<
  Receives extends Schema | undefined = undefined,
  Sends extends Schema | undefined = undefined,
> {
  /** The client's messages are JSON that fits this schema. */
  receives?: Receives;
  /** Messages to the client are JSON, held to this schema as a response is. */
  sends?: Sends;
  open?: (socket: Socket<NoInfer<Sends>>) => unknown;
  message?: (socket: Socket<NoInfer<Sends>>, message: Received<NoInfer<Receives>>) => unknown;
  /** Called once, however the socket ends, and before the request's scope is disposed. */
  close?: (socket: Socket<NoInfer<Sends>>, event: SocketClose) => unknown;
  /** Origins besides the server's own whose pages may connect: exact ones, patterns, or `"*"` for all. */
  origin?: string | RegExp | readonly (string | RegExp)[];
  /** The subprotocols that the server speaks. The first of them that the client offers is chosen. */
  protocols?: readonly string[];
  /** Bytes in one message from the client. 1 MiB. */
  limit?: number;
  /**
   * Bytes that may wait for a slow client, or for a slow handler, before the socket is closed. 16 MiB.
   * All the sockets of a process together may hold four times as much, and at least 64 MiB. On Node that total
   * leaves out incoming messages, since a socket is not read while 64 KiB of them wait.
   */
  backlog?: number;
  /** Milliseconds between pings. A client that has not answered one by the next is dropped. 30,000; 0 sends none. */
  heartbeat?: number;
}
