import type { Exchange } from "../pipeline/exchange.js";
import { ResponseStatusError } from "../protocol/errors.js";
import { isOwnOrigin, matchesOrigin } from "../protocol/origin.js";
import type { Options } from "./options.js";

const listOf = (header: string | undefined): string[] => header?.split(",").map((item) => item.trim()) ?? [];

function upgradeRequired(message: string): ResponseStatusError {
  return new ResponseStatusError(426, message, { headers: { Upgrade: "websocket", "Sec-WebSocket-Version": "13" } });
}

/** Throws the answer to a request that is no WebSocket handshake. */
export function requireHandshake(exchange: Exchange): void {
  if (exchange.method !== "GET" || exchange.header("upgrade")?.toLowerCase() !== "websocket")
    throw upgradeRequired(`${exchange.path} is a WebSocket. Connect to it with a WebSocket client.`);
  const version = exchange.header("sec-websocket-version");
  const key = exchange.header("sec-websocket-key");
  // A Worker that calls another sends `Upgrade` alone.
  if (version === undefined && key === undefined && "WebSocketPair" in globalThis) return;
  if (!listOf(exchange.header("connection")?.toLowerCase()).includes("upgrade"))
    throw upgradeRequired("The handshake lacks Connection: Upgrade, which a proxy may have removed.");
  if (version !== "13") throw upgradeRequired("Sec-WebSocket-Version must be 13.");
  if (!/^[+/\dA-Za-z]{22}==$/.test(key ?? ""))
    throw new ResponseStatusError(400, "Sec-WebSocket-Key must be 16 bytes in base64.");
}

/** A browser sends its cookies with any site's handshake, and CORS does not apply. Other clients send no origin. */
export function requireOrigin(exchange: Exchange, options: Options): void {
  const origin = exchange.header("origin");
  if (origin === undefined || isOwnOrigin(origin, exchange.url)) return;
  const isListed = [options.origin ?? []].flat().some((rule) => rule === "*" || matchesOrigin(origin, rule));
  if (!isListed) throw new ResponseStatusError(403, `Pages on ${origin} may not open this WebSocket.`);
}

/** With none in common, a client would hang up and not know why, and Bun would agree to one that the server lacks. */
export function protocolOf(exchange: Exchange, { protocols = [] }: Options): string | undefined {
  const offered = listOf(exchange.header("sec-websocket-protocol"));
  const agreed = protocols.find((name) => offered.includes(name));
  if (agreed || !offered.length) return agreed;
  const spoken = protocols.length ? protocols.join(", ") : "none";
  throw new ResponseStatusError(400, `None of the offered subprotocols is spoken here. This socket has: ${spoken}.`);
}
