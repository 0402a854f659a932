import type { Server } from "node:http";
import type { Socket } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";
import type { Host } from "./host.js";

/** In milliseconds: how often a closing server looks for connections that have gone idle. */
const POLL = 20;
/** In milliseconds: the time that requests cut off at the deadline get to dispose their scopes. */
const AFTERMATH = 500;

/** Makes the function that stops accepting, finishes what is in flight within `deadline`, and disposes the apps. */
export function closerOf(server: Server, host: Host, deadline: number): () => Promise<void> {
  const sockets = new Set<Socket>();
  server.on("connection", (socket) => sockets.add(socket.on("close", () => sockets.delete(socket))));

  async function drain(milliseconds: number): Promise<void> {
    const until = Date.now() + milliseconds;
    while ((sockets.size || host.active) && Date.now() < until) {
      await sleep(POLL);
      server.closeIdleConnections();
      // Node does not count as idle a connection that a browser opened ahead of need.
      for (const socket of sockets) if (!socket.bytesRead) socket.destroy();
    }
  }

  return async () => {
    host.closing = true;
    server.close();
    await drain(deadline);
    for (const socket of sockets) socket.destroy();
    await drain(AFTERMATH);
    await disposeAll(host);
  };
}

/** One at a time, so that each app sees which of the others are still running. */
export async function disposeAll({ apps }: Host): Promise<void> {
  const errors: unknown[] = [];
  for (const app of apps) await app.dispose().catch((error: unknown) => errors.push(error));
  if (errors.length)
    throw errors.length > 1 ? new AggregateError(errors, "Several apps failed to dispose.") : errors[0];
}

const SIGNALS = ["SIGTERM", "SIGINT"] as const;
const closers = new Set<() => Promise<void>>();

async function onSignal(signal: NodeJS.Signals): Promise<void> {
  // From here a second signal ends the process at once, as it would have without us.
  for (const name of SIGNALS) process.off(name, listener);
  const hasOtherListeners = process.listenerCount(signal) > 0;
  for (const result of await Promise.allSettled(Array.from(closers, (close) => close()))) {
    if (result.status === "fulfilled") continue;
    console.error(result.reason);
    process.exitCode = 1;
  }
  if (!hasOtherListeners) process.exit();
}

const listener = (signal: NodeJS.Signals): void => void onSignal(signal);

/** Has SIGTERM and SIGINT call `close` and then end the process. Returns the way to undo that. */
export function closeOnSignal(close: () => Promise<void>): () => void {
  if (!closers.size) for (const name of SIGNALS) process.on(name, listener);
  closers.add(close);
  return () => {
    closers.delete(close);
    if (!closers.size) for (const name of SIGNALS) process.off(name, listener);
  };
}
