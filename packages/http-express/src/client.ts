import type { ServerResponse } from "node:http";
import type { Socket } from "node:net";

// A pipelined response has no socket until its turn comes, and Node never tells it if the connection closes first.
const queues = new WeakMap<Socket, Set<() => void>>();

function queueOf(socket: Socket): Set<() => void> {
  const known = queues.get(socket);
  if (known) return known;
  const queue = new Set<() => void>();
  queues.set(socket, queue);
  socket.on("close", () => queue.forEach((listener) => listener()));
  return queue;
}

/** Whether nothing more can be sent. */
export function isClosed(response: ServerResponse): boolean {
  return response.destroyed || (response.socket === null && response.req.socket.destroyed);
}

/** Calls `listener` once, when a response that is still open has been sent or its client has left. */
export function onClose(response: ServerResponse, listener: () => void): void {
  if (response.socket !== null) return void response.on("close", listener);
  const queue = queueOf(response.req.socket);
  const once = (): void => {
    if (queue.delete(once)) listener();
  };
  queue.add(once);
  response.on("close", once);
}
