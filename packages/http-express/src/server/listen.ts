import { once } from "node:events";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import type { App } from "@di-http/http";
import { connect, ignore } from "@di-http/http/internal";
import type { Express } from "express";
import { serverForApp, serverForExpress } from "./create.js";
import { appsIn, Host } from "./host.js";
import { closeOnSignal, closerOf, disposeAll } from "./shutdown.js";

export interface ListenOptions {
  /** 3000 by default; 0 picks a free one. Text is taken too, as `process.env.PORT` gives it. */
  port?: number | string;
  /** `127.0.0.1` by default. Give `0.0.0.0` or `::` to accept other machines. */
  host?: string;
  /** How long closing waits for requests in flight, in milliseconds. 10,000 by default. */
  deadline?: number;
  /** `false` leaves SIGTERM and SIGINT to you. */
  signals?: boolean;
}

export interface Listening extends AsyncDisposable {
  /** Such as `http://127.0.0.1:3000`. */
  readonly url: string;
  readonly server: Server;
  /** Stops accepting, finishes the requests in flight within the deadline, then disposes. */
  readonly close: () => Promise<void>;
}

function portOf(given: number | string): number {
  const port = /^\d+$/.test(String(given).trim()) ? Number(given) : NaN;
  if (port <= 65535) return port;
  throw new RangeError(`A port is a whole number from 0 to 65535, not ${JSON.stringify(given)}.`);
}

function urlOf({ address, port }: AddressInfo): string {
  const host =
    address === "0.0.0.0" || address === "::" ? "localhost" : address.includes(":") ? `[${address}]` : address;
  return `http://${host}:${port}`;
}

/**
 * Starts an app, or the apps mounted in an Express app, and serves it. Rejects if it cannot start or bind.
 *
 * @example
 * const { url } = await listen(app, { port: 3000 });
 */
export async function listen(target: App | Express, options: ListenOptions = {}): Promise<Listening> {
  const port = portOf(options.port ?? 3000);
  const apps = typeof target === "function" ? appsIn(target) : [connect(target, "express")];
  const server = typeof target === "function" ? serverForExpress(target) : serverForApp(apps[0]!);
  const host = new Host(server, apps);
  const shutDown = closerOf(server, host, options.deadline ?? 10_000);
  const wasStarted = apps.some((app) => app.started);

  try {
    for (const app of apps) await app.start();
    await once(server.listen(port, options.host ?? "127.0.0.1"), "listening");
  } catch (error) {
    // What was opened for this server would otherwise keep a process alive that serves nothing.
    if (!wasStarted) await disposeAll(host).catch(ignore);
    throw error;
  }

  let closing: Promise<void> | undefined;
  const close = (): Promise<void> => (closing ??= shutDown().finally(forget));
  const forget = options.signals === false ? ignore : closeOnSignal(close);
  return { url: urlOf(server.address() as AddressInfo), server, close, [Symbol.asyncDispose]: close };
}
