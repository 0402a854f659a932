import type { Server } from "node:http";
import type { Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import { ignore } from "@di-http/http/internal";
import type { Host } from "../host.js";

/** Ends an app's lasting work within a deadline. */
export type Stop = (deadline: number) => Promise<void>;

/** In milliseconds: how often a closing server looks for connections that have gone idle. */
const POLL = 20;
/** In milliseconds: the time that requests cut off at the deadline get to dispose their scopes. */
const AFTERMATH = 500;

/** Makes the function that stops accepting, finishes requests and the apps' other work within `deadline`, and disposes the apps. */
export function closerOf(server: Server, host: Host, deadline: number, stops: readonly Stop[]): () => Promise<void> {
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
    const stopped = Promise.allSettled(stops.map((stop) => stop(deadline)));
    await drain(deadline);
    for (const socket of sockets) socket.destroy();
    await drain(AFTERMATH);
    const outcomes = await stopped;
    await host.dispose();
    for (const outcome of outcomes) if (outcome.status === "rejected") throw outcome.reason;
  };
}
