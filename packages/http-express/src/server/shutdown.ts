import type { Server } from "node:http";
import type { Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { ignore, type Keeper } from "@di-http/http/internal";
import type { Host } from "../host.js";

/** In milliseconds: how often a closing server looks for connections that have gone idle. */
const POLL = 20;
/** In milliseconds: the time that requests cut off at the deadline get to dispose their scopes. */
const AFTERMATH = 500;

/** Makes the function that stops accepting, finishes requests and the apps' other work within the deadline, and disposes the apps. */
export function closerOf(server: Server, host: Host, keeper: Keeper): () => Promise<void> {
  const sockets = new Set<Socket>();
  server.on("connection", (socket) => sockets.add(socket.on("close", () => sockets.delete(socket))));
  const bytesRead = (): number => [...sockets].reduce((sum, socket) => sum + socket.bytesRead, 0);

  /** Node's `close` would also drop idle connections, and it takes for idle one whose answer is still on its way out. */
  function stopAccepting(): void {
    host.closing = true;
    for (const end of host.eventStreams) end();
    server.prependListener("request", (_, response) => void (response.shouldKeepAlive = false));
    server.closeIdleConnections = ignore;
    server.close();
    Reflect.deleteProperty(server, "closeIdleConnections");
  }

  async function drain(milliseconds: number): Promise<void> {
    const until = performance.now() + milliseconds;
    while ((sockets.size || host.active) && performance.now() < until) {
      const before = bytesRead();
      await sleep(POLL);
      // A busy client is about to use its connection again. It gets an answer that tells it to leave, not a reset.
      if (bytesRead() !== before || [...sockets].some((socket) => socket.writableLength)) continue;
      server.closeIdleConnections();
      // Node does not count as idle a connection that a browser opened ahead of need.
      for (const socket of sockets) if (!socket.bytesRead) socket.destroy();
    }
  }

  return async () => {
    stopAccepting();
    const stopped = keeper.stop();
    // Its failure is thrown last, when all else has been closed.
    const settled = stopped.catch(ignore);
    await drain(keeper.deadline);
    for (const socket of sockets) socket.destroy();
    await drain(AFTERMATH);
    await settled;
    await host.dispose();
    await stopped;
  };
}
