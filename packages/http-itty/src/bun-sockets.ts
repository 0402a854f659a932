type Handler = Readonly<Record<string, unknown>>;

const EVENTS = ["open", "message", "drain", "ping", "pong", "close"] as const;

/**
 * The `websocket` of `Bun.serve`. Bun takes one for the whole server, before any route has run, so this one passes each
 * event on: to the `websocket` in the socket's own `data`, as `webSocket()` sets it, or else to the one that a module gave.
 */
export function bunSockets(given: Handler = {}): object {
  const relay =
    (event: string) =>
    (socket: { data?: { websocket?: Handler } }, ...args: unknown[]): unknown => {
      const handler = socket.data?.websocket ?? given;
      return (handler[event] as ((...args: unknown[]) => unknown) | undefined)?.call(handler, socket, ...args);
    };
  return {
    // Past this Bun drops the connection with no close code, so `webSocket()` keeps its own limit below it.
    maxPayloadLength: 32 * 1024 * 1024,
    // Each socket has its own heartbeat and backlog. Past its limit, Bun would drop messages in silence.
    idleTimeout: 0,
    backpressureLimit: 2 ** 31 - 1,
    ...given,
    ...Object.fromEntries(EVENTS.map((event) => [event, relay(event)])),
  };
}
