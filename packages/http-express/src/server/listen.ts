import { once } from "node:events";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import { checkOptions } from "@di-http/core/internal";
import type { App } from "@di-http/http";
import { applicationOf, connectExpress, ignore, Keeper } from "@di-http/http/internal";
import { appsIn, Host } from "../host.js";
import { serverForApp, serverForExpress } from "./create.js";
import { trustProxy, type TrustProxy } from "./proxy.js";
import { closerOf } from "./shutdown.js";
import express, { type Express } from "express";

export interface ListenOptions {
  /** 3000 by default; 0 picks a free one. Text is taken too, as `process.env.PORT` gives it. */
  port?: number | string;
  /** `127.0.0.1` by default. Give `0.0.0.0` or `::` to accept other machines. */
  host?: string;
  /** How long closing waits for requests in flight and running jobs, in milliseconds. 10,000 by default. */
  deadline?: number;
  /** `false` leaves SIGTERM and SIGINT to you. */
  signals?: boolean;
  /** Whose `X-Forwarded-For` and `X-Forwarded-Proto` to believe, as Express's `trust proxy`: a number of hops, or addresses. Any of them may be text, such as `"1"`, `"false"` or `"loopback, 10.0.0.0/8"`. */
  trustProxy?: TrustProxy;
}

export interface Listening extends AsyncDisposable {
  /** Such as `http://127.0.0.1:3000`. */
  readonly url: string;
  readonly server: Server;
  /** Stops accepting, finishes the requests in flight and the running jobs within the deadline, then disposes. */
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
  checkOptions("listen", options, "port, host, deadline, signals, trustProxy");
  const isExpress = typeof target === "function" && "handle" in target;
  const port = portOf(options.port ?? 3000);
  const keeper = new Keeper(options);
  const apps = (isExpress ? appsIn(target) : [target as App]).map(applicationOf);
  const owner = isExpress ? (target as Express) : express();
  if (options.trustProxy !== undefined) trustProxy(owner, options.trustProxy);
  const server = owner === target ? serverForExpress(owner) : serverForApp(connectExpress(target as App), owner);
  const host = new Host(server, apps);
  const shutDown = closerOf(server, host, keeper);
  const startedBefore = apps.filter((app) => app.lifecycle.started);

  for (const app of apps) app.host = "process";

  try {
    for (const app of apps) await app.start();
    // To Node an empty host, as an unset variable may give, means every interface.
    await once(server.listen(port, options.host || "127.0.0.1"), "listening");
    for (const app of apps) await keeper.keep(app);
  } catch (error) {
    // What was opened for this server would otherwise keep a process alive that serves nothing.
    for (const app of startedBefore) host.apps.delete(app);
    await (server.listening ? shutDown() : host.dispose()).catch(ignore);
    throw error;
  }

  const close = keeper.closer(shutDown);
  return { url: urlOf(server.address() as AddressInfo), server, close, [Symbol.asyncDispose]: close };
}
