import { StartupError } from "@di-http/http";
import { connect } from "@di-http/http/adapter";
import type { Application } from "@di-http/http/internal";
import { loadPeer } from "../peers.js";
import type { ExpressHost } from "./express.js";
import type { Host } from "./host.js";
import { inProcess } from "./in-process.js";

/** Calls an app in process, or through Express once it has a route that no other host can serve. */
export class Hosts implements Host {
  readonly #app: Application;
  readonly #env: unknown;
  #host: Promise<Host> | undefined;
  #express: ExpressHost | undefined;
  /** How many routes the app had when its host was chosen. */
  #routes = 0;

  constructor(app: Application, env: unknown) {
    this.#app = app;
    this.#env = env;
  }

  /** Chooses a host for the routes that the app has at this moment, and starts the app. */
  ready(): Promise<Host> {
    const { length } = this.#app.routes;
    if (this.#host && length === this.#routes) return this.#host;
    this.#routes = length;
    return (this.#host = Promise.resolve(this.#host).then(() => this.#express ?? this.#choose()));
  }

  async send(request: Request, mark: (native: object) => void): Promise<Response> {
    const { table, lifecycle } = this.#app;
    const { pathname } = new URL(request.url);
    // A lazy controller may be the first to need Express. If it fails to load, the app tries again and answers for that.
    for (const group of table.lazy) await group.loadFor(pathname, lifecycle)?.catch(() => {});
    return (await this.ready()).send(request, mark);
  }

  /** Disposes the app. */
  close(): Promise<void> {
    return this.#express?.close() ?? this.#app.dispose();
  }

  async #choose(): Promise<Host> {
    const app = this.#app;
    let host: Host;
    try {
      host = inProcess(connect(app), this.#env);
    } catch (error) {
      if (!(error instanceof StartupError)) throw error;
      const express = await loadPeer("@di-http/express", () => import("./express.js"));
      return (this.#express = await express.need("An app with a route that only Express can serve").onExpress(app));
    }
    // This check would refuse a lazy controller that needs Express.
    app.table.hostChecks.clear();
    await app.start();
    return host;
  }
}
