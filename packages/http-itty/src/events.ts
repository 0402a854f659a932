import type { Application } from "@di-http/http/internal";
import { bunSockets } from "./bun-sockets.js";
import { isBindings } from "./exchange.js";

type EventHandler = (event: unknown, env?: unknown, ctx?: unknown) => unknown;

/** Offers an event to each module in turn. One that none takes fails, or the host would take a batch for handled. */
function offering(app: Application, name: string, handlers: readonly EventHandler[]): EventHandler {
  return async (event, env, ctx) => {
    if (isBindings(env)) app.adoptBindings(env);
    await app.start();
    for (const handler of handlers) {
      const taken = handler(event, env, ctx);
      if (taken !== undefined) return taken;
    }
    throw new Error(`No module took the ${name} event. A handler takes one by being async, or by returning a value.`);
  };
}

/** What an app's modules add to a Worker's default export, beside `fetch`. */
export function eventHandlersOf(app: Application): Record<string, unknown> {
  const given = app.modules.hooks.onWorker;
  const names = new Set(given.flatMap(Object.keys));
  const handlers: Record<string, unknown> = {};
  for (const name of names) {
    const all = given.flatMap((each) => each[name] ?? []);
    handlers[name] = typeof all[0] === "function" ? offering(app, name, all as EventHandler[]) : all[0];
  }
  if ("Bun" in globalThis) handlers.websocket = bunSockets(handlers.websocket as Record<string, unknown> | undefined);
  return handlers;
}
