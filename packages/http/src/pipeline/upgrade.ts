import type { Reply } from "../response/reply.js";
import type { Exchange } from "./exchange.js";

/**
 * What `webSocket()` leaves in a reply's `upgrade`, for the adapter to call. It gives the reply to send instead: a
 * refusal, or a 101 once the host has the socket, for which the exchange's `finish` then waits. It never rejects.
 */
export type Upgrade = (exchange: Exchange, reply: Reply) => Promise<Reply>;

/** Set on a Node request whose server has let go of its connection, to that server's `NodeSockets`. */
export const UPGRADABLE: unique symbol = /* @__PURE__ */ Symbol.for("di-http.upgradable");

/** The WebSockets of one Node server. */
export interface NodeSockets {
  readonly open: Set<{ shutDown(): void }>;
  isClosing: boolean;
  /** Called with the request's `ServerResponse`, once the 101 has been written past it. */
  handOver(response: object): void;
}
