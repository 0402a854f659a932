import type { Exchange } from "../pipeline/exchange.js";
import type { Content } from "../protocol/content.js";
import type { Reply } from "../response/reply.js";
import type { Options } from "./options.js";

/** About what it takes to keep a message waiting, besides its bytes. Counting it bounds a flood of empty ones too. */
export const MESSAGE_OVERHEAD = 128;

/** A host's own socket. A host leaves out what it cannot do. */
export interface Transport {
  readonly bufferedAmount: number;
  /** How many writes make up `bufferedAmount`. */
  readonly bufferedWrites?: number;
  /** Only the socket's own request may use it, as on Workers. */
  readonly isPrivate?: boolean;
  send(content: Content): void;
  close(code: number, reason: string): void;
  /** Drops the connection, with no closing handshake. */
  terminate?(): void;
  ping?(): void;
  /** Stops reading from the network. */
  pause?(): void;
  resume?(): void;
}

/** What a host tells of its socket. */
export interface Listener {
  opened(transport: Transport): void;
  received(content: Content): void;
  /** A ping or a pong has come. */
  heard(): void;
  /** May be called more than once, and without `opened`. */
  ended(code: number, reason: string): void;
  /** The server is closing. */
  shutDown(): void;
}

/** A handshake that has passed every check. */
export interface Handshake {
  readonly exchange: Exchange;
  readonly options: Options;
  /** For the 101. */
  readonly headers: Reply["headers"];
  readonly listener: Listener;
}

/** Completes a handshake on one host. It gives the `Response` for it, where the host wants one. */
export type Accept = (handshake: Handshake) => unknown;

export function headerPairsOf(headers: Reply["headers"]): [string, string][] {
  return Object.entries(headers).flatMap(([name, values]) =>
    [values].flat().map((value): [string, string] => [name, value]),
  );
}
