import { ServerResponse, type IncomingMessage, type Server } from "node:http";
import type { Socket } from "node:net";
import type { App } from "@di-http/http";
import { applicationOf, ignore, UPGRADABLE, type NodeSockets } from "@di-http/http/internal";
import type { Request } from "express";
import { pathOf } from "../target.js";
import { attach, attachIfRefused, handOver, isHandshake, prepare } from "./handshake.js";
import { filterUpgrades } from "./upgrades.js";

const SERVING = Symbol.for("di-http.serves-sockets");

const NO_BYTES = Buffer.alloc(0);

/** Node's `close` waits for every connection, and a socket has no end to wait for. */
function closeWith(server: Server, sockets: NodeSockets): void {
  const close = server.close.bind(server);
  server.on("listening", () => (sockets.isClosing = false));
  server.close = (callback) => {
    sockets.isClosing = true;
    for (const socket of sockets.open) socket.shutDown();
    return close(callback);
  };
}

/** Whether a handshake may be for an app, on a server that has other `upgrade` listeners too. */
export type RouteTest = (request: IncomingMessage) => boolean;

/** No route is known to be a socket until it has run. */
const anyPath: RouteTest = () => true;

/** For an app that stands alone, whose paths are known. */
export function routeTestOf(app: App): RouteTest {
  const { table } = applicationOf(app);
  return (request) => table.lazy.length > 0 || !!table.check().matcher.find("GET", pathOf(request as Request), []);
}

/** Has a server treat each WebSocket handshake as a request, which a route may answer with a socket. */
export function takeHandshakes(server: Server, Response = ServerResponse, mayHaveRoute = anyPath): void {
  if (SERVING in server) return;
  const sockets: NodeSockets = { open: new Set(), isClosing: false, handOver };
  Object.assign(server, { [SERVING]: true });
  closeWith(server, sockets);

  // Node hands over connections only if there is a listener.
  server.on("upgrade", ignore);
  const isShared = (): boolean => server.listeners("upgrade").some((listener) => listener !== ignore);
  const isOurs = (request: IncomingMessage): boolean => isHandshake(request) && (!isShared() || mayHaveRoute(request));
  filterUpgrades(server, (request) => isShared() || isHandshake(request));

  const emit = server.emit.bind(server) as (...args: unknown[]) => boolean;
  function serve(request: IncomingMessage, socket: Socket, head: Buffer): boolean {
    if (head.length) socket.unshift(head);
    const response = new Response(Object.assign(request, { [UPGRADABLE]: sockets }));
    prepare(response);
    if (isShared()) attachIfRefused(response, () => emit("upgrade", request, socket, NO_BYTES));
    else attach(response);
    return server.emit("request", request, response);
  }
  // A listener could not keep the others from answering the same handshake, as `ws` does for any path but its own.
  server.emit = (...args: unknown[]) =>
    args[0] === "upgrade" && isOurs(args[1] as IncomingMessage)
      ? serve(args[1] as IncomingMessage, args[2] as Socket, args[3] as Buffer)
      : emit(...args);
}

/**
 * Lets the apps on a server of your own answer with `webSocket()`, and has `server.close()` close those sockets.
 * Call it before the server takes connections. `listen` needs no such call. A handshake whose answer is no
 * socket has its connection closed after that answer.
 *
 * @example
 * serveWebSockets(expressApp.use(toExpress(app)).listen(3000));
 */
export function serveWebSockets<S extends Server>(server: S): S {
  if (typeof server?.closeAllConnections !== "function")
    throw new TypeError("serveWebSockets takes a server of node:http or node:https, such as app.listen() gives.");
  takeHandshakes(server);
  return server;
}
